"""A damaged file ends in an instance or an InputError, and nothing else.

`python -m tests.formats.test_fuzzing SECONDS [FIRST SEED]` goes on for longer, with an equal share
of the time for each kind of file or folder.
"""

import io
import random
import re
import sys
import tempfile
import time
import warnings
from contextlib import suppress
from itertools import count
from pathlib import Path
from zipfile import ZipFile

import pytest

import gpu_brkga as gb
from tests.formats import samples, test_stops, test_vehicles, village
from tests.formats.zone_samples import AIRFIELDS, CIRCLES, RING, esri
from tests.support import ROOT

STOPS = village.text(village.stop_rows())
RICH = village.stop_rows(
    weight=[0, 1, "=2", 3, 4], service=[0, "0:01:30", "2 min", 5, ""], id=range(5)
)
TIMES = [*village.TIME_FORMS.values(), village.SECONDS, village.matrix_rows()]
IN_FOLDERS = {
    **{f"chu/{name}": text for name, text in samples.MURRAY.items()},
    **{f"raj/{name}": text for name, text in samples.MURRAY_RAJ.items()},
}
DAYS = [
    village.stop_rows(window=["8:00-17:00", "9am - 1 pm", "before 11:30", "", "22:00-02:00"]),
    village.stop_rows(
        open=["2026-03-02 08:00", "", "3/2/2026 9:00 AM", "", "9.30"],
        close=["", "12:00", "", "14:15:00", ""],
    ),
    village.stop_rows(
        tw_early=["2026-03-02T08:00:00.000Z", "", "1900-01-02 09:00", "", "2026-03-02 09:00+00"],
        depot=["Yard"] * 5,
        other=["", "12 kg", "4", "Mon", "2026-03-02"],
    ),
    village.stop_rows(**{"window (min)": ["0-600", "30-90", "", "10-", "-50"]}),
]
ZONES = """{"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": {
"type": "MultiPolygon", "coordinates": [[[[5.0, 52.0], [5.3, 52.0], [5.3, 52.11], [5.0, 52.0]],
[[5.2, 52.02], [5.25, 52.02], [5.25, 52.05]]], [[[5.12, 52.1], [5.14, 52.1], [5.13, 52.2]]]]}}]}"""
# By the file that is damaged, up to any space. The others of a run stay sound.
SAMPLES = {
    "stops in benchmarks": [
        *(samples.PONZA, samples.HA, samples.AGATZ, samples.TSPLIB, samples.EXPLICIT),
        *(samples.SACRAMENTO, samples.CVRP),
    ],
    "stops in VRPTW files": [
        samples.SOLOMON,
        samples.VRPTW,
    ],
    "stops in mixed files": [samples.HFVRP, samples.PCVRPTW, samples.PDSTSP, test_vehicles.STOPS],
    "vehicles": list(test_vehicles.FORMS.values()),
    "stops in lists": [*test_stops.FORMS.values(), RICH, *DAYS],
    "stops in workbooks": [
        village.workbook(lambda sheet: sheet.merge_cells("E3:E4"), A=RICH),
        village.workbook(A=village.stop_rows(), Depots=village.stop_rows()[:2]),
    ],
    "stops in times": TIMES,
    "truck_times": TIMES,
    "no_fly in GeoJSON": [ZONES, AIRFIELDS["in a mask"], AIRFIELDS["ED-318"], CIRCLES["ED-318"]],
    "no_fly in ED-269": [AIRFIELDS["ED-269"], CIRCLES["ED-269 with heights in feet"]],
    "no_fly in Esri's JSON": [AIRFIELDS["Esri"], AIRFIELDS["Esri mask"], esri(RING, wkid=4230)],
    "no_fly in KML": [
        AIRFIELDS[name] for name in ("KML", "KML path", "KML mask", "KMZ in parts", "KML walls")
    ],
    "drone_profile": [samples.VEHICLES, (ROOT / "examples" / "drone.toml").read_text()],
    **{name: [text] for name, text in IN_FOLDERS.items()},
}
WORDS = [
    *(b",", b";", b'"', b"-", b".", b":", b"[", b"]", b"{", b"}", b"[]", b"{}", b"null", b"true"),
    *(b"0", b"-1", b"1e308", b"1e999", b"NaN", b"9" * 20, b"0:99", b"depot", b"lat", b"from"),
    *(b"minutes", b"\xff", b"\x00", b"\xc2\xb2", b"=", b'hidden="1"', b"EOF", b"/*"),
]


def damaged(data, dice):
    if data.startswith(b"PK") and dice.random() < 0.9:
        with ZipFile(io.BytesIO(data)) as old, ZipFile(buffer := io.BytesIO(), "w") as new:
            victim = dice.choice(
                [name for name in old.namelist() if re.search("sheet|book|kml", name)]
            )
            for name in old.namelist():
                new.writestr(
                    name, damaged(old.read(name), dice) if name == victim else old.read(name)
                )
        return buffer.getvalue()
    parts = re.split(dice.choice([rb"([\w.]+)", rb"([^\n]*\n)", rb"([^,]+)"]), data)
    for _ in range(dice.randint(1, 4)):
        at = dice.randrange(len(parts))
        parts[at] = dice.choice([b"", b"\n", dice.choice(WORDS), dice.choice(parts), 2 * parts[at]])
    return b"".join(parts[: dice.randrange(len(parts))] if dice.random() < 0.1 else parts)


def reads(folder, name, seed):
    """Whether the file of that name still reads when it is damaged."""
    dice = random.Random(seed)
    sample = dice.choice(SAMPLES[name])
    sample = village.text(sample) if isinstance(sample, list) else sample
    name = name.split()[0]
    for other, text in {"stops": STOPS, "drone_profile": samples.VEHICLES, **IN_FOLDERS}.items():
        (folder / other).parent.mkdir(exist_ok=True)
        (folder / other).write_text(text)
    if name == "vehicles":
        (folder / "stops").write_text(village.text(test_vehicles.STOPS))
    (folder / name).write_bytes(
        damaged(sample.encode() if isinstance(sample, str) else sample, dice)
    )
    instance = folder / (name.partition("/")[0] if "/" in name else "stops")
    option = "drone_profile" if name.startswith("raj/") else name
    is_option = option in ("truck_times", "no_fly", "drone_profile", "vehicles")
    options = {option: folder / option} if is_option else {}
    with suppress(gb.InputError), warnings.catch_warnings(action="error", category=RuntimeWarning):
        return bool(gb.read(instance, **options).notes)
    return False


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    outcomes = {reads(tmp_path, name, seed) for seed in range(60 if "/" in name else 200)}
    assert outcomes == {True, False}


if __name__ == "__main__":
    end = time.monotonic() + float(sys.argv[1])
    spent, tried = dict.fromkeys(SAMPLES, 0.0), dict.fromkeys(SAMPLES, 0)
    with tempfile.TemporaryDirectory() as scratch:
        for seed in count(int((sys.argv[2:] or [1000])[0])):
            name, began = min(spent, key=spent.get), time.monotonic()
            try:
                reads(Path(scratch), name, seed)
            except Exception as error:
                print(f"{name}, seed {seed}: {error!r}")
            spent[name] += (time.monotonic() - began) * (4 if "/" in name else 1)
            tried[name] += 1
            if time.monotonic() > end:
                sys.exit(print(tried))

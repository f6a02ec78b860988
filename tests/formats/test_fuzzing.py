"""A damaged file ends in an instance or an InputError, and nothing else.

`python -m tests.formats.test_fuzzing SECONDS` goes on for longer.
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
from tests.formats import samples, test_stops, village

STOPS = village.text(village.stop_rows())
RICH = village.stop_rows(
    weight=[0, 1, "=2", 3, 4], service=[0, "0:01:30", "2 min", 5, ""], id=range(5)
)
TIMES = [*village.TIME_FORMS.values(), village.SECONDS, village.matrix_rows()]
# By the file that is damaged. The others of a run stay sound.
SAMPLES = {
    "stops": [
        *(samples.PONZA, samples.HA, samples.AGATZ, samples.TSPLIB),
        *test_stops.FORMS.values(),
        RICH,
        village.workbook(lambda sheet: sheet.merge_cells("E3:E4"), A=RICH),
        *TIMES,
    ],
    "times": TIMES,
    **{f"folder/{name}": [text] for name, text in samples.MURRAY.items()},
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
                [name for name in old.namelist() if "sheet" in name or "book" in name]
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
    (folder / "folder").mkdir(exist_ok=True)
    for other, text in {
        "stops": STOPS,
        **{f"folder/{key}": text for key, text in samples.MURRAY.items()},
    }.items():
        (folder / other).write_text(text)
    (folder / name).write_bytes(
        damaged(sample.encode() if isinstance(sample, str) else sample, dice)
    )
    options = {"truck_times": folder / name} if name == "times" else {}
    with suppress(gb.InputError), warnings.catch_warnings(action="error", category=RuntimeWarning):
        return gb.read(folder / ("folder" if "/" in name else "stops"), **options).customers >= 0
    return False


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    outcomes = {reads(tmp_path, name, seed) for seed in range(60 if "/" in name else 500)}
    assert outcomes == {True, False}


if __name__ == "__main__":
    end, names = time.monotonic() + float(sys.argv[1]), [*SAMPLES, *["stops", "times"] * 8]
    with tempfile.TemporaryDirectory() as scratch:
        for seed in count(1000):
            try:
                reads(Path(scratch), names[seed % len(names)], seed)
            except Exception as error:
                print(f"{names[seed % len(names)]}, seed {seed}: {error!r}")
            if time.monotonic() > end:
                sys.exit(print(f"{seed - 999} files tried"))

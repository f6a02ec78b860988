"""Data frames, timedeltas and masked arrays."""

import io
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import gpu_brkga as gb
from gpu_brkga.model.problem.digest import fingerprint
from gpu_brkga.model.problem.stops import PRIZE
from tests.formats.village import (
    MINUTES,
    NAMES,
    PAIRS,
    POINTS,
    SECONDS,
    read,
    stop_rows,
    text,
    warnings_of,
    workbook,
)

TIMES = pd.DataFrame(SECONDS, index=NAMES, columns=NAMES)
SHUFFLED = TIMES.iloc[::-1, [2, 0, 1, 4, 3]]
LEGS = pd.DataFrame(
    [(NAMES[a], NAMES[b], MINUTES[a][b]) for a, b in PAIRS], columns=["from", "to", "minutes"]
)


def test_a_frame_of_stops_is_a_stop_list(write):
    header, *rows = stop_rows(service=[None, timedelta(minutes=2), None, None, None])
    frame = pd.DataFrame(rows, columns=header)
    expected = read(write, stop_rows(service=[0, 120, 0, 0, 0]))
    for form in (frame, frame.set_index("name")):
        instance = gb.read(form)
        assert (fingerprint(instance), instance.labels) == (fingerprint(expected), expected.labels)


def test_a_frames_titles_say_which_coordinate_is_the_latitude():
    frame = pd.DataFrame(POINTS, index=NAMES, columns=["lat", "lon"])[["lon", "lat"]]
    instance = gb.Instance.from_coordinates(frame, metric="haversine")
    assert instance.coordinates[1].tolist() == list(POINTS[1]) and instance.labels[1] == "Inn"
    assert "haversine" in warnings_of(gb.Instance.from_coordinates(frame))


@pytest.mark.parametrize(
    "times",
    [
        SHUFFLED,
        LEGS,
        SHUFFLED.apply(pd.to_timedelta, unit="s"),
        np.array(MINUTES, dtype="m8[m]"),
        [[timedelta(minutes=time) for time in row] for row in MINUTES],
    ],
    ids=["frame", "legs", "frame of timedeltas", "timedelta64", "timedeltas"],
)
def test_times_keep_their_labels_and_their_unit(write, times):
    instance = read(write, truck_times=times)
    assert instance.truck.matrix.tolist() == SECONDS and not warnings_of(instance)


def test_a_frame_alone_lines_its_columns_up_with_its_rows():
    instance = gb.Instance.from_matrices(TIMES.iloc[:, ::-1])
    assert instance.truck.matrix.tolist() == SECONDS and list(instance.labels) == NAMES


def test_durations_may_be_timedeltas(write):
    instance = read(write, endurance=timedelta(minutes=30), truck_service=np.timedelta64(2, "m"))
    assert (instance.rules.endurance, instance.truck_service[1]) == (1800, 120)


def test_a_masked_time_is_no_road_and_a_masked_point_is_refused():
    assert gb.Instance.from_matrices(np.ma.masked_equal(SECONDS, 480)).truck.between(0, 1) == np.inf
    with pytest.raises(gb.InputError, match="node 1"):
        gb.Instance.from_coordinates(np.ma.masked_equal(POINTS, 48.23))


def test_a_bare_array_is_in_node_order_and_says_so_when_the_depot_has_moved(write):
    instance = read(write, depot="Forge", truck_times=np.array(SECONDS))
    assert instance.truck.matrix.tolist() == SECONDS and "node order" in warnings_of(instance)


def test_a_labelled_series_is_matched_with_the_stops():
    frame = pd.DataFrame(stop_rows()[1:], columns=stop_rows()[0])
    instance = gb.read(frame).with_options(
        weights=pd.Series({"Dairy": 4, "Inn": 1, "Chapel": pd.NA}, dtype="Int64"),
        needs=pd.Series({"Forge": "cold", "Inn": pd.NA}, dtype="string"),
        windows=pd.DataFrame({"from": [60], "to": [90]}, index=["Chapel"]),
    )
    assert instance.weights.tolist() == [0, 1, 0, 0, 4]
    assert (instance.needs.tolist(), instance.hours.closes[3]) == ([0, 0, 1, 0, 0], 90)
    with pytest.raises(gb.InputError, match="no stop is called 'Pier'"):
        instance.with_options(weights=pd.Series({"Inn": 1, "Pier": 2}))


def test_a_frames_own_column_follows_its_rows_wherever_the_depot_is():
    frame = pd.DataFrame(stop_rows()[1:], columns=stop_rows()[0]).assign(minutes=[9, 1, 2, 3, 4])
    for rows in (frame, frame.sort_values("lat")):
        instance = gb.read(rows, depot="Forge", prizes=frame["minutes"], objective="cost")
        prizes = dict(zip(instance.labels, instance.amounts(PRIZE).tolist(), strict=True))
        assert prizes == {"Forge": 0, "Yard": 9, "Inn": 1, "Chapel": 3, "Dairy": 4}


def test_pandas_na_is_a_blank_everywhere():
    blanks = dict.fromkeys(("weight", "window", "needs", "service", "access", "prize"), pd.NA)
    stops = [gb.Stop(x=0, y=0), gb.Stop(x=9, y=0, **blanks)]
    vehicle = gb.VehicleType(capacity=pd.NA, hours=pd.NA, skills=pd.NA)
    plain = gb.Instance.from_stops([stops[0], gb.Stop(x=9, y=0)], vehicles=[gb.VehicleType()])
    assert fingerprint(gb.Instance.from_stops(stops, vehicles=[vehicle])) == fingerprint(plain)
    assert plain.with_options(weights=[pd.NA, 2], windows=[pd.NA, (pd.NA, 5)]).hours.closes[1] == 5


@pytest.mark.parametrize("vehicle", [gb.VehicleType(hours=(8, 17.5)), {"hours": ("8:00", "17:30")}])
def test_a_vehicles_pair_of_hours_is_by_the_clock(write, vehicle):
    (own,) = read(write, vehicles=[vehicle], start="7:00").vehicle_types
    assert (own.opens, own.closes) == (3600, 10.5 * 3600)


def test_a_mappings_list_is_a_window_or_skills_as_its_key_says(write):
    vehicle = {"hours": (None, "17:00"), "skills": ["4x4", "2 crew"]}
    (own,) = read(write, vehicles=[vehicle], start="7:00").vehicle_types
    assert (own.closes, own.skills) == (10 * 3600, {"4x4", "2 crew"})
    with pytest.raises(gb.InputError, match="bare number"):
        read(write, vehicles=[{"hours": (8, 17)}])


def test_hours_that_could_be_a_few_seconds_are_refused(write):
    with pytest.raises(gb.InputError, match="would be seconds"):
        read(write, vehicles=[gb.VehicleType(hours=(0, 8))])
    assert read(write, vehicles=[gb.VehicleType(hours=(0, 900))]).vehicle_types[0].closes == 900


def test_an_open_file_is_read_like_its_path(write):
    path, expected = write(text(stop_rows()), "stops.csv"), fingerprint(read(write, times=SECONDS))
    with path.open() as in_text, path.open("rb") as in_bytes:
        for file in (in_text, in_bytes, io.BytesIO(workbook(Stops=stop_rows()))):
            assert fingerprint(gb.read(file, truck_times=io.StringIO(text(SECONDS)))) == expected
    with pytest.raises(gb.InputError, match="cannot read"):
        gb.read(in_text)

"""What contradicts itself draws a warning that names the row and the remedy."""

import hashlib
import re

import numpy as np
import pytest

import gpu_brkga as gb
from gpu_brkga.model.problem.digest import fingerprint
from tests.formats.samples import TSPLIB
from tests.formats.village import (
    MINUTES,
    POINTS,
    SECONDS,
    each,
    leg_rows,
    matrix_rows,
    osrm,
    read,
    stop_rows,
    warnings_of,
    workbook,
)


def with_forge_at(*point):
    rows = stop_rows()
    rows[3][1:] = point
    return rows


def hide_a_row(sheet):
    sheet.row_dimensions[4].hidden = True


@pytest.mark.parametrize(
    ("stops", "times", "options", "warning"),
    [
        (None, MINUTES, {}, r"imply \d+ km/h .* --times-unit min"),
        (None, each(lambda time: 12 * time), {}, "distances in metres"),
        (None, matrix_rows(corner="Distance (km)"), {}, "read as times, not distances"),
        (
            None,
            each(lambda time: time * (time != 480)),
            {},
            r"no time from 'Yard' .* 'Inn' \(row 3\)",
        ),
        (None, osrm(points=[*POINTS[:4], (48.25, 11.33)]), {}, r"'Dairy' \(row 6\) snapped"),
        (
            None,
            leg_rows(
                ["from", "to", "am time", "pm time"], lambda a, b: [a, b, *[SECONDS[a][b]] * 2]
            ),
            {},
            "not from 'pm time': .* --column time=",
        ),
        (
            stop_rows(seq=[0, 2, 1, 3, 4]),
            leg_rows(["from", "to", "s"], lambda a, b: [a, b, SECONDS[a][b]]),
            {},
            "id=seq",
        ),
        (None, workbook(Early=matrix_rows(), Late=matrix_rows()), {}, "not of 'Late'"),
        (with_forge_at(0, 0), None, {}, r"'Forge' \(row 4\) is at 0, 0"),
        (with_forge_at(11.47, 48.17), None, {}, "'Forge' .* swapped"),
        (with_forge_at(-48.17, 11.47), None, {}, "'Forge' .* far from all"),
        (stop_rows(["name", "Y", "X"]), None, {}, "degrees: give --column lat=Y --column lon=X"),
        (stop_rows(weight=[0, 1, 2, 3, 90]), None, {}, "2.3 kg, .* 2 parcels .* --max-payload"),
        (stop_rows(weight=["", 1, "", 3, 9]), None, {"max_payload": 2}, "no weight .* row 4,"),
        (stop_rows(service=["", "09:30:00", "", "", ""]), None, {}, "row 3 .* clock times"),
        (stop_rows(service=[600, 0, 0, 0, 0]), None, {}, "depot's service time"),
        (stop_rows(service=["", *["express"] * 4]), None, {}, "'service' is passed over"),
        (
            stop_rows(Priority=["", 1, 2, 1, 1]),
            None,
            {},
            "'Priority' count only with --allow-unserved",
        ),
        (None, None, {"endurance": 200}, "endurance of 3.33 min is too short"),
        (None, None, {"truck_speed": 50}, "180 km/h"),
        (workbook(Monday=stop_rows(), Tuesday=stop_rows()), None, {}, "'Tuesday': .* --sheet"),
        (workbook(hide_a_row, A=stop_rows()), None, {}, r"hidden .* left out \(4\)"),
        (TSPLIB.replace("TYPE : TSP", "SALESMEN : 2"), None, {}, r"SALESMEN \(line 2\)"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_one_fault_draws_one_warning(write, stops, times, options, warning):
    assert re.fullmatch(
        f"Warning: .*{warning}.*", warnings_of(read(write, stops, times, **options))
    )


def test_a_hidden_row_is_no_stop(write):
    assert "Forge" not in read(write, workbook(hide_a_row, A=stop_rows())).labels


def test_a_services_other_order_is_undone(write):
    instance = read(write, times=osrm([0, 3, 1, 4, 2]))
    assert instance.truck.matrix.tolist() == SECONDS and "another order" in warnings_of(instance)


def test_a_bare_matrix_in_another_order_does_not_follow_the_map():
    points = 48 + np.random.default_rng(0).uniform(0, 0.2, (30, 2))
    instance, nodes = gb.Instance.from_coordinates(points, metric="haversine"), np.arange(30)
    times = instance.truck.between(nodes[:, None], nodes)
    assert not warnings_of(instance.with_options(truck_times=times))
    assert "another order" in warnings_of(instance.with_options(truck_times=times[::-1, ::-1]))


@pytest.mark.parametrize("gap", [0, ""])
def test_one_triangle_is_mirrored(write, gap):
    upper = [
        [time if a <= b else gap for b, time in enumerate(row)] for a, row in enumerate(SECONDS)
    ]
    instance = read(write, times=matrix_rows(upper))
    assert (instance.truck.matrix == np.triu(SECONDS) + np.triu(SECONDS).T).all()
    assert "triangle" in warnings_of(instance)


@pytest.mark.parametrize("markers", [(2**31 - 1, 2**31 + 59), (99999, 99999), (1e9, 1e15)])
def test_huge_times_are_missing_roads(markers):
    times = np.array(SECONDS, dtype=float)
    times[:4, 4], times[4, :4] = markers
    instance = gb.Instance.from_matrices(times)
    assert "no road" in warnings_of(instance)
    with pytest.raises(gb.InputError, match=r"customer 4 .* has no road"):
        gb.solve(instance, generations=1)


def test_markers_leave_the_digest_of_stored_runs_alone():
    times = np.array([[0, 5, 1e9], [5, 0, 5], [5, 5, 0]])
    parts = [np.uint8([1, 0, 0]), np.zeros(6), times, np.array([1.0, np.inf])]
    stored = hashlib.sha256(b"ponza [0.0, 0.0, inf]" + b"".join(part.tobytes() for part in parts))
    assert fingerprint(gb.Instance.from_matrices(times)) == stored.hexdigest()


def test_a_long_way_to_close_stops_is_no_marker():
    instance = gb.Instance.from_matrices([[0, 20_000, 20_000], [20_000, 0, 5], [20_000, 5, 0]])
    assert gb.exact(instance).plan.makespan == 40_005 and not warnings_of(instance)


def test_solve_tells_of_warnings_that_its_own_options_raise(write):
    heard = []
    gb.solve(read(write), generations=1, endurance=30, notify=heard.append)
    assert sum("too short" in note for note in heard) == 1

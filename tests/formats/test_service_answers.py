"""Failures in the travel times that a routing service returns."""

import json

import numpy as np
import pytest

import gpu_brkga as gb
from tests.formats.village import (
    PAIRS,
    SECONDS,
    read_rows,
    stop_rows,
    warnings_of,
)


def routes_answer(failure):
    return [
        {"originIndex": start, "destinationIndex": end}
        | (
            failure
            if (start, end) == (1, 2)
            else {"status": {}, "duration": f"{SECONDS[start][end]}s"}
        )
        for start, end in PAIRS
    ]


def matrix_answer(status):
    rows = [[{"status": "OK", "duration": {"value": time}} for time in row] for row in SECONDS]
    rows[1][2] = {"status": status}
    return {"status": "OK", "rows": [{"elements": row} for row in rows]}


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (routes_answer({"status": {"code": 14, "message": "unavailable"}}), "unavailable"),
        (routes_answer({"status": {"code": 4}, "duration": "0s"}), "4"),
        (routes_answer({}), "no duration"),
        (routes_answer({"status": {}, "condition": "ROUTE_NOT_FOUND"}), ""),
        (matrix_answer("NOT_FOUND"), "NOT_FOUND"),
        (matrix_answer("ZERO_RESULTS"), ""),
    ],
)
def test_a_failed_element_is_told_from_a_missing_road(write, answer, cause):
    instance = read_rows(write, stop_rows(), json.dumps(answer))
    warnings = warnings_of(instance)
    assert instance.truck.between(1, 2) == np.inf
    assert f"'Inn' to 'Forge' ({cause}" in warnings if cause else not warnings


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({"rows": [], "status": "MAX_ELEMENTS_EXCEEDED"}, "MAX_ELEMENTS_EXCEEDED"),
        ({"rows": [], "status": "REQUEST_DENIED", "error_message": "No key"}, "DENIED: No key"),
        (
            [{"error": {"code": 400, "message": "Too many", "status": "INVALID"}}],
            "INVALID: Too many",
        ),
        ({"error": {"code": 6004, "message": "Too far"}}, "Too far"),
    ],
)
def test_a_services_own_error_is_passed_on(write, answer, cause):
    with pytest.raises(gb.InputError, match=f"service's error.*{cause}"):
        read_rows(write, stop_rows(), json.dumps(answer))

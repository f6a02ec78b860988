"""Time windows as programs and spreadsheets write them."""

from datetime import datetime

import numpy as np
import pytest

import gpu_brkga as gb
from tests.formats.village import (
    read_rows,
    stop_rows,
    warnings_of,
    window_rows,
    workbook,
)


def two_columns(titles, form):
    opens, closes = ([form(hour) for hour in hours] + [""] * 3 for hours in ((8, 9), (17, 12)))
    return stop_rows(**dict(zip(titles, (opens, closes), strict=True)))


def stamped(ending, between="T"):
    return lambda hour: f"2026-03-02{between}{hour:02}:00{ending}"


@pytest.mark.parametrize(
    "rows",
    [
        two_columns(("TimeWindowStart1", "TimeWindowEnd1"), "{}:00".format),
        two_columns(("TimeWindowStart", "TimeWindowEnd"), "12/30/1899 {}:00".format),
        two_columns(("TIMEWINDOWSTART", "TIMEWINDOWEND"), "{}:00".format),
        two_columns(("tw_early", "tw_late"), "{}:00".format),
        two_columns(("tw_early (h)", "tw_late (h)"), lambda hour: hour - 8),
        two_columns(
            ("CUSTOMER_TIME_WINDOW_FROM_MIN", "CUSTOMER_TIME_WINDOW_TO_MIN"),
            lambda hour: 60 * (hour - 8),
        ),
        two_columns(
            (
                "start of the delivery time window in seconds",
                "end of the delivery time window in seconds",
            ),
            lambda hour: 3600 * (hour - 8),
        ),
        two_columns(
            ("earliest_arrival_time_h", "Latest arrival time (hours from start)"),
            lambda hour: hour - 8,
        ),
        two_columns(("window_start_min", "window_end_min"), "{}:00".format),
        *(
            two_columns(("open", "close"), stamped(ending))
            for ending in (":00.000Z", "+01", ":00-05", "-0500", ":00.000-03:30")
        ),
        two_columns(("open", "close"), stamped(":00 +0100", " ")),
        window_rows("[08:00, 17:00]", "[09:00,12:00]", "[]"),
        window_rows("('8am', '5pm')", '[["09:00", "12:00"]]', "[null, null]"),
        window_rows("[0, 540]", "[60, 240]", title="time_window (min)"),
        window_rows(
            *(
                f"[{stamped(':00+01', ' ')(a)},{stamped(':00+01', ' ')(b)})"
                for a, b in ((8, 17), (9, 12))
            )
        ),
        window_rows(*(f"{stamped('-05')(a)}/{stamped('-05')(b)}" for a, b in ((8, 17), (9, 12)))),
        window_rows("2026-03-02 08:00-17:00", "2026-03-02T09:00-12:00"),
    ],
    ids=lambda rows: " ".join(map(str, rows[0][3:] + rows[1][3:]))[:70],
)
def test_windows_as_programs_write_them(write, rows):
    instance = read_rows(write, rows)
    assert instance.hours.opens[:3].tolist() == [0, 3600, 0] and not warnings_of(instance)
    assert instance.hours.closes[:3].tolist() == [9 * 3600, 4 * 3600, np.inf]


def test_a_pair_of_bare_numbers_needs_a_unit(write):
    with pytest.raises(gb.InputError, match="has a bare number"):
        read_rows(write, window_rows("[800, 1700]"))


@pytest.mark.parametrize("epoch", [datetime(1899, 12, 30), datetime(1904, 1, 1)])
@pytest.mark.parametrize("shown", ["h:mm", "[h]:mm"])
def test_time_cells_of_later_days_in_either_date_system(write, epoch, shown):
    def as_times(sheet):
        sheet.parent.epoch = epoch
        for cell in (*sheet["D"][1:], *sheet["E"][1:]):
            cell.number_format = shown

    opens, closes = [8, 9, 24, 33, 57], [72, 12, 36, 48, 60]
    rows = stop_rows(open=[one / 24 for one in opens], close=[one / 24 for one in closes])
    hours = gb.read(write(workbook(as_times, Stops=rows))).hours
    assert (hours.opens / 3600 + 8).tolist() == opens
    assert (hours.closes / 3600 + 8).tolist() == closes

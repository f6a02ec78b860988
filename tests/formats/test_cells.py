"""Unread data is judged by its cells, and doubtful defaults are questioned."""

import csv
from datetime import date, datetime, timedelta

import numpy as np
import pytest

import gpu_brkga as gb
from gpu_brkga.model.problem.digest import fingerprint
from tests.formats.village import (
    NAMES,
    leg_rows,
    matrix_rows,
    read_rows,
    stop_rows,
    text,
    warnings_of,
    window_rows,
    workbook,
)
from tests.support import ROOT

DRONE = ROOT / "examples" / "drone.toml"


def with_column(title, cells):
    """The village, with these cells for its customers. The last one repeats."""
    cells = cells.split("|")
    return stop_rows(**{title: ["", *cells, *[cells[-1]] * 4][:5]})


@pytest.mark.parametrize(
    ("title", "cells", "kind"),
    [
        ("ventana_inicio", "09:15||07:30", "clock times"),
        ("delivery_start", "2026-03-02T09:00:00|2026-03-02T10:00:00", "clock times"),
        ("Lieferzeit", "9-12 Uhr|ab 14 Uhr", "clock times"),
        ("when", "Mon-Fri 9am to 5pm|before 2 PM", "clock times"),
        ("horario", "9-12|14 a 18", "ranges of hours"),
        ("plage", "0900-1200|1400-1600", "ranges of hours"),
        ("Tour", "AM|PM|any", "parts of the day"),
        ("espera", "10 min|1 h 30 min", "durations"),
        ("sur place", "PT10M", "durations"),
        ("Standzeit (min)", "5", "durations"),
        ("DURATION", "600|900|300", "quantities"),
        ("Dauer", "1800|3600", "quantities"),
        ("Gewicht", "15.5|8|3", "quantities"),
        ("carga", "12 kg|800 g", "weights"),
        ("max load (kg)", "40|10", "weights"),
        ("Einheit", "t|kg", "units of weight"),
        ("bultos", "4|6|5", "quantities"),
        ("number of pallets", "2|1", "quantities"),
        ("contents", "3 boxes|1 pallet", "quantities"),
        ("fecha", "02/03/2026|03/03/2026", "several dates"),
        ("Termin", "2026-03-02 00:00:00|2026-03-03 00:00:00", "several dates"),
        ("on", "Mar 2, 2026|Mar 3, 2026", "several dates"),
        ("Tag", "Montag|Dienstag", "several weekdays"),
        ("visits", "Mon/Wed|Fri", "several weekdays"),
        ("job", "Delivery|Pick-up", "words"),
        ("task", "Deliver parcel|Collect parcel", "words"),
        ("kind of stop", "D|P", "words"),
        ("description", "Delivery|Pickup", "words"),
        ("Notes", "09:00-11:00|14:00-16:00", "clock times"),
        ("order delivery date", "2026-03-02|2026-03-03", "several dates"),
        ("door time", "10 min", "durations"),
        ("uom", "pallet|box", "units of load"),
        ("type", "dropoff|return", "words"),
        ("Status", "offen|storniert", "words"),
    ],
)
def test_cells_that_may_change_the_problem_draw_a_warning(write, title, cells, kind):
    rows = with_column(title, cells)
    assert f"{title!r} ({kind} such as" in warnings_of(read_rows(write, rows))
    assert not warnings_of(read_rows(write, rows, column=f"ignore={title}"))


def test_a_column_with_no_title_is_judged_too(write):
    rows = [row[:3] + row[3:][::-1] for row in stop_rows(city=["Au"] * 5, **{"": ["9:00"] * 5})]
    assert "column 4 (clock times" in warnings_of(read_rows(write, rows))


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Kunde", "10234|10871|20113"),
        ("Kundennr", "102|877|45"),
        ("Lfd", "1|2|3|4"),
        ("Postleitzahl", "85221|01067"),
        ("postcode", "1000|2000"),
        ("Hausnummer", "12|12-14|3 g"),
        ("Rufnummer", "+49 171 2345670|0171 2345675"),
        ("contact", "(555) 010-2030|555-0144"),
        ("Anschrift", "12 May Street|4 Sunday Lane"),
        ("notes", "Call after 5pm|pickup"),
        ("Hinweis", "Ring twice, and if nobody is in by 10:30 leave it next door|Dog"),
        ("driver notes", "Gate code 1234"),
        ("amount due", "12|40"),
        ("Summe", "19.99|5.50"),
        ("state", "MO|MI|TX"),
        ("signed", "T|F"),
        ("gift", "0|1"),
        ("qty", "1"),
        ("delivery date", "2026-03-02"),
        ("order date", "2026-02-27|2026-02-28"),
        ("Zeitstempel", "2026-02-27 14:03:11|2026-02-28 09:41:57"),
        ("weight_unit", "kg"),
    ],
)
def test_plain_data_draws_none(write, title, cells):
    assert not warnings_of(read_rows(write, with_column(title, cells)))


def test_no_benchmark_instance_draws_a_warning(shared, cli):
    with (shared / "references.csv").open() as file:
        runs = {(row["instance"], row["flags"]) for row in csv.DictReader(file)}
    read = 0
    for name, flags in sorted(runs):
        words = [word.format(root=shared) for word in flags.split()]
        _, _, errors = cli("check", shared / name, "no-such-plan.json", *words)
        read += "no-such-plan.json" in errors
        assert "Warning" not in errors and "UTF-8" not in errors, name
    assert read > 450


def test_a_shops_order_export_draws_none(write):
    dice, placed = np.random.default_rng(1), datetime(2026, 2, 25, 8)

    def order(number):
        price, when = dice.uniform(9, 200), placed + timedelta(seconds=int(dice.integers(300_000)))
        return {
            "Order ID": 4_500_120_000 + 37 * number,
            "Order Number": f"#{1000 + number}",
            "Created at": f"{when} +0100",
            "Paid at": f"{when + timedelta(minutes=3):%d/%m/%Y %H:%M}",
            "Financial Status": dice.choice(["paid", "pending"]),
            "Fulfillment Status": "unfulfilled",
            "Customer ID": dice.integers(100, 99_999),
            "Name": f"Customer {number}",
            "Company": dice.choice(["", "Friday Foods", "24 h Copy"]),
            "Email": f"buyer{number}@example.com",
            "Phone": f"+31 6 {dice.integers(10**7, 10**8)}",
            "Street": dice.choice(["Mill Road", "1 May Square"]),
            "House No": dice.integers(1, 200),
            "Floor": dice.integers(0, 5),
            "Zip": dice.integers(3500, 3600),
            "City": "Utrecht",
            "Country": "NL",
            "Latitude": round(dice.uniform(52, 52.1), 6),
            "Longitude": round(dice.uniform(5, 5.1), 6),
            "Delivery Date": "2026-03-02",
            "Shipping Method": dice.choice(["Standard", "Express"]),
            "SKU": f"AB-{dice.integers(10, 24)}",
            "Currency": "EUR",
            "Subtotal": f"{price:.2f}",
            "Taxes": f"{0.21 * price:.2f}",
            "Shipping": dice.choice(["0", "4.5"]),
            "Total": f"{1.21 * price:.2f}",
            "Discount %": dice.choice([0, 10]),
            "Accepts Marketing": dice.choice(["yes", "no"]),
            "Notes": dice.choice(["", "Leave at the door", "Baby sleeps after 1pm"]),
        }

    orders = [order(number) for number in range(60)]
    depot = {**dict.fromkeys(orders[0], ""), "Name": "Depot", "Latitude": 52, "Longitude": 5}
    rows = [list(depot), *(list(one.values()) for one in (depot, *orders))]
    assert len(depot) == 30 and not warnings_of(read_rows(write, rows))


@pytest.mark.parametrize(
    ("name", "rows", "says"),
    [
        ("Vehicles", [["id", "kg"], ["A", 80]], "vehicles"),
        ("Blad2", [["wagen", "capacity"], ["A", 80], ["B", 80]], "vehicles"),
        ("Blad2", [["wat", "max"], ["Van 1", 80], ["Van 2", 80]], "vehicles"),
        ("Extra", [["who", "address"], ["Mill", "1 Mill Road"]], "stops"),
        ("Slots", [["wie", "tijd"], ["Inn", "09:00-10:00"], ["Forge", "11:00-12:00"]], "stops"),
        ("Read me", [["Made on", date(2026, 3, 1)], ["Contact", "the office"]], ""),
        ("Truck times", matrix_rows(), ""),
        (
            "Truck legs",
            leg_rows(["from", "to", "seconds"], lambda a, b: [NAMES[a], NAMES[b], 9]),
            "",
        ),
    ],
)
def test_an_unread_sheet_is_judged_by_its_cells(write, name, rows, says):
    path = write(workbook(Orders=stop_rows(), **{name: rows}))
    warnings = warnings_of(gb.read(path))
    assert f"{name!r} seems to list {says}" in warnings if says else not warnings
    assert not warnings_of(gb.read(path, sheet="Orders"))


@pytest.mark.parametrize(
    ("rows", "options", "says"),
    [
        (stop_rows(weight=[2, 1, 1, 1, 1]), {"no_drone": True}, "row 2 is taken as the depot"),
        (stop_rows(Menge=[2, 7, 1, 1, 1]), {}, "it has '2' under 'Menge'"),
        (window_rows("9:00-11:00", "10:00-12:00"), {}, "a window like a customer's"),
        (window_rows("8:00-13:00", "14:00-15:00"), {}, "a window like a customer's"),
        (window_rows("8:00-17:00", "10:00-12:00"), {}, ""),
        (window_rows("8:00-17:00", "8:00-17:00"), {}, "a window like a customer's"),
        (stop_rows(order_no=["A1", "A2", "A3", "A4", "A5"]), {}, "it has 'A1' under"),
        (stop_rows(weight=[2, 1, 1, 1, 1]), {"no_drone": True, "depot": "Yard"}, ""),
        (stop_rows(), {"drone_profile": DRONE}, "no stop has a weight"),
        (stop_rows(service=["", 10, 15, 5, 45]), {}, "if they are minutes"),
        (stop_rows(**{"service (s)": ["", 10, 15, 5, 45]}), {}, ""),
        (stop_rows(service=["", 120, 60, 5, 45]), {}, ""),
        (window_rows("", "540-600", "480-720", title="window (min)"), {}, "count from midnight"),
        (
            window_rows("0-1440", "0-600", "540-720", title="window (min)"),
            {},
            "count from midnight",
        ),
        (window_rows("", "60-120", "480-720", title="window (min)"), {}, ""),
        (window_rows("8am-9pm", "after 6"), {}, "not 'after 6' (row 3)"),
        (window_rows("6am-9pm", "7-9"), {}, "not '7-9' (row 3)"),
        (window_rows("6am-9pm", "7-9pm", "9-12", "07:00-09:00"), {}, ""),
        (
            stop_rows(open=["6am", "7:00", "", "", ""], close=["", "9 pm", "", "", ""]),
            {},
            "am or pm",
        ),
        (stop_rows(depot=["North"] * 5), {}, "names the depot 'North', which is no stop"),
        (stop_rows(depot=["", "North", "North", "South", "South"]), {}, "several depots"),
        (stop_rows(weight=["", 30, 2, 1, 9], access=["", "truck", "", "", "truck"]), {}, ""),
        (stop_rows(demand=["", 30, 2, 1, 9]), {}, "no unit of mass"),
        (
            stop_rows(weight=["", 30, 2, 1, 9], access=["", "", "", "", "truck"]),
            {},
            "taken as 2.3 kg",
        ),
    ],
)
def test_a_doubtful_default_is_questioned(write, rows, options, says):
    warnings = warnings_of(read_rows(write, rows, **options))
    assert says in warnings if says else not warnings


def test_a_column_that_names_the_depot_on_every_row_chooses_it(write):
    instance = read_rows(write, stop_rows(depot=["forge"] * 5))
    assert instance.labels[0] == "Forge" and not warnings_of(instance)


def test_a_depot_that_closes_too_early_is_named_as_the_cause(write):
    def day(minutes):
        columns = {"window": ["8:00-10:00", *[""] * 4], "service (min)": ["", *[minutes] * 4]}
        return read_rows(write, stop_rows(**columns), no_drone=True, shift="8h")

    cause = r"the depot \(row 2\) closes at 10:00"
    with pytest.raises(gb.InputError, match=cause):
        gb.solve(day(120), generations=1)
    with pytest.raises(gb.NoPlanError, match=cause):
        gb.solve(day(40), generations=1)
    with pytest.raises(gb.IllegalPlanError, match=cause):
        gb.check(day(40), gb.Plan([0, 1, 2, 3, 4, 0], []))


def test_nuls_in_an_address_change_nothing_unless_the_file_is_damaged(write):
    clean = text(stop_rows(address=["1 Mill Road"] * 5))
    for cell in ("1 Mill\0Road", "1 Mill Road\0\0\0"):
        instance = gb.read(write(clean.replace("1 Mill Road", cell, 1)))
        assert fingerprint(instance) == fingerprint(gb.read(write(clean)))
        assert instance.origin.details["address"][0] == "1 Mill Road"
    with pytest.raises(gb.InputError, match=r"line 3: .* may be damaged"):
        gb.read(write(clean.replace("Inn", "I\0\0\0\0nn")))


@pytest.mark.parametrize("content", ['{"type": "FeatureCollection", "features": []}', "{}"])
def test_empty_geojson_is_called_empty(write, content):
    with pytest.raises(gb.InputError, match="is empty"):
        gb.read(write(content))

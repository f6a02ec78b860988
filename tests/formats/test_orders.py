"""Orders and vehicles as people keep them: titles, units, types, depots, and all errors at once."""

import io
import math

import pytest

import gpu_brkga as gb
from gpu_brkga.model.problem.digest import fingerprint
from gpu_brkga.model.problem.stops import PRIORITY
from tests.formats.village import (
    NAMES,
    POINTS,
    SECONDS,
    read,
    read_rows,
    stop_rows,
    text,
    warnings_of,
    workbook,
)

LOADS = ["", 4, 3, 2, 1]


def fleet(write, table, columns=None, **options):
    return read_rows(write, stop_rows(**columns or {}), vehicles=write(table, "fleet"), **options)


@pytest.mark.parametrize(
    ("columns", "flyable"),
    [
        ({"weight (kg)": ["", 40, 2.3, 2.4, 1]}, [2, 4]),
        ({"weight": ["", 40, 2.3, 2.4, 1]}, [2, 4]),
        ({"Gewicht (lb)": ["", 40, 5, 5.2, 1]}, [2, 4]),
        ({"pickup_kg": ["", 40, "", 3, 1]}, [2, 4]),
        ({"weight": ["", 40, 9, 9, 9], "access": ["", "any", "drone", "", "truck"]}, [1, 2]),
        ({"weight": ["", 40, 9, 9, 1], "drone ok": ["", "yes", "", "no", ""]}, [1, 4]),
        ({"demand": ["", 40, 9, 9, 1]}, [1, 2, 3, 4]),
    ],
)
def test_with_no_payload_a_drone_takes_only_light_or_cleared_parcels(write, columns, flyable):
    assert read_rows(write, stop_rows(**columns)).flyable.nonzero()[0].tolist() == flyable


def test_stops_in_code_have_the_usual_payload_too():
    stops = [
        gb.Stop(x=0, y=0),
        gb.Stop(x=1, y=0, weight=3),
        gb.Stop(x=2, y=0, weight=3, access="any"),
    ]
    instance = gb.Instance.from_stops(stops)
    assert instance.flyable.tolist() == [False, False, True]
    assert instance.with_options(max_payload="inf").flyable[1]


@pytest.mark.parametrize(
    ("table", "field", "value"),
    [
        ("name,depot_id\nA,Inn", "start", 1),
        ("name,warehouse\nA,Inn", "start", 1),
        ("Name,StartDepotName,EndDepotName\nA,Inn,Forge", "end", 2),
        ("name,start_lat,start_lon\nA,48.2301,11.44", "start", 1),
        ("name,driver_shift_start\nA,09:00", "opens", 3600),
        ("name,EarliestStartTime\nA,09:00", "opens", 3600),
        ("name,vehicle_max_capacity_lbs\nA,100", "capacity", 45.359237),
        ("name,cost (EUR/day)\nA,80", "fixed_cost", 80),
        ("name,cost (EUR/day)\nA,80", "cost", 1),
        ("name,cost\nA,€36/h", "cost", 0.01),
        ("name,count,skills\nA,1,cold;ramp\nB,1,ramp;crane", "skills", {"cold", "ramp"}),
    ],
)
def test_a_vehicles_title_may_have_further_words(write, table, field, value):
    own = getattr(fleet(write, table, start="8:00").vehicle_types[0], field)
    assert own == (pytest.approx(value) if isinstance(value, float) else value)


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("name,driver_pause\nA,12:00", "'driver_pause' (clock times"),
        ("name,garage_id\nA,Inn", "'garage_id' (stops such as 'Inn')"),
        ("name,depot_id\nA,D7", "no account of 'depot_id'"),
        ("name,driver_max_stops\nA,1", "no account of 'driver_max_stops'"),
        ("name,status\nA,ready\nB,in repair", "no account of 'status'"),
        (
            "name,type\nA,station\nB,Roof drone station",
            "'roof drone station' in fleet is taken as a truck",
        ),
        ("name,capacity\nVan,120\nBike,", "no capacity for Bike"),
        ("name,shift_start_min,shift_end_min\nA,480,1020", "count from midnight"),
        ("name,capacity\nVan,120\nBike,any", ""),
        ("name,driver,fuel,year,plate,notes\nA,Ida,diesel,2019,M-AB 12,Keys in the office", ""),
    ],
)
def test_a_vehicles_other_columns_are_judged_by_their_cells(write, table, warning):
    warnings = warnings_of(fleet(write, table, {"weight": LOADS}, max_payload=5))
    assert warning in warnings if warning else not warnings


@pytest.mark.parametrize(
    ("table", "columns", "options", "cause"),
    [
        ("name,cost_per_km\nA,2", {}, {"objective": "cost"}, "is for each km"),
        ("name,cost (EUR/week)\nA,2", {}, {"objective": "cost"}, "is for each week"),
        ("name,fixed cost (EUR/h)\nA,2", {}, {"objective": "cost"}, "is for each h"),
        ("name,fixed cost (cents)\nA,2", {}, {"objective": "cost"}, "not the currency itself"),
        ("name,capacity (tons)\nA,2", {"weight": LOADS}, {}, "the unit of 'capacity \\(tons"),
        ("name,capacity_stone\nA,2", {"weight": LOADS}, {}, "the unit of 'capacity_stone'"),
        ("name,capacity\nA,big", {"weight": LOADS}, {}, "must be a number"),
        ("name,volume (sacks)\nA,2", {"volume (m3)": LOADS}, {}, "is in 'sacks'"),
    ],
)
def test_a_vehicles_column_is_refused_only_if_the_run_needs_it(
    write, table, columns, options, cause
):
    assert fleet(write, table).vehicle_types[0].name == "A"
    with pytest.raises(gb.InputError, match=cause):
        fleet(write, table, columns, **options)


@pytest.mark.parametrize(
    "title", ["weight_tons", "total weight (cwt)", "service_time_ms", "parcel weight (100 g)"]
)
def test_a_stops_title_in_another_unit_is_refused(write, title):
    with pytest.raises(gb.InputError, match="the unit of"):
        read_rows(write, stop_rows(**{title: LOADS}))


def test_whether_a_parcel_may_fly_matters_only_with_a_drone(write):
    instance = read_rows(write, stop_rows(drone_ok=["", "maybe", "", "", ""]), no_drone=True)
    with pytest.raises(gb.InputError, match=r"row 3: .* yes, no or empty"):
        instance.with_options(drones=1)


@pytest.mark.parametrize(
    ("columns", "table", "dropped", "collected", "limit"),
    [
        ({"demand": LOADS}, "capacity_units\n7", 10, 0, 7),
        ({"pallets": LOADS}, "capacity\n7", 10, 0, 7),
        ({"Menge": LOADS}, "capacity\n7", 10, 0, 7),
        ({"number of parcels": LOADS}, "max_parcels\n7", 10, 0, 7),
        ({"qty": LOADS}, "max_capacity\n7", 10, 0, 7),
        ({"Volume (m3)": LOADS}, "Volume (cm3)\n7000000", 10, 0, 7),
        ({"delivery_kg": LOADS, "pickup_kg": ["", 1, 0, 0, 2]}, "capacity\n7", 10, 3, 7),
        ({"delivery": LOADS, "pickup": ["", 1, 0, 0, 2]}, "capacity\n7", 10, 3, 7),
        ({"delivery_m3": LOADS, "pickup_m3": ["", 1, 0, 0, 2]}, "volume\n7", 10, 3, 7),
        ({"delivery_qty": LOADS, "pickup_qty": ["", 1, 0, 0, 2]}, "capacity\n7", 10, 3, 7),
        ({"demand (pallets)": LOADS}, "pallets\n7", 10, 0, 7),
        ({"weight (kg)": LOADS}, "pallets\n7", 10, 0, math.inf),
        ({"pallets": LOADS}, "capacity (kg)\n7", 10, 0, math.inf),
    ],
)
def test_loads_are_paired_with_each_other_and_with_their_limit(
    write, columns, table, dropped, collected, limit
):
    instance = fleet(write, table, columns, no_drone=True)
    (load,) = instance.loads
    assert (load.dropped.sum(), load.collected.sum()) == (dropped, collected)
    assert load.limit_of(instance.vehicle_types[0]) == pytest.approx(limit)
    assert bool(warnings_of(instance)) == (limit == math.inf)


@pytest.mark.parametrize(
    ("types", "depot", "pickups", "doubted"),
    [
        (["", "P", "D", "T", "P"], "Yard", [1, 4], "'T'"),
        (["depot", "PU", "Delivery", "DO", "collect"], "Yard", [1, 4], ""),
        (["", "P", "B", "B", "P"], "Yard", [], "'P'"),
        (["Dropoff", "Dropoff", "Station", "Dropoff", "Dropoff"], "Forge", [], ""),
        (["", "shop", "station", "school", "shop"], "Yard", [], ""),
    ],
)
def test_each_value_of_a_type_column_is_read_by_itself(write, types, depot, pickups, doubted):
    instance = read_rows(write, stop_rows(type=types))
    collected = instance.stops.collected
    assert instance.labels[0] == depot
    assert ([] if collected is None else collected.nonzero()[0].tolist()) == pickups
    assert doubted in warnings_of(instance) if doubted else "such as" not in warnings_of(instance)


def test_priorities_may_be_initials(write):
    instance = read_rows(write, stop_rows(priority=["", "L", "M", "H", "C"]), allow_unserved=True)
    assert instance.amounts(PRIORITY).tolist() == [0, 0.5, 1, 4, 16]
    with pytest.raises(gb.InputError, match="not 'A'"):
        read_rows(write, stop_rows(priority=["", "A", "B", "C", "C"]), allow_unserved=True)


@pytest.mark.parametrize("first", ["Orders", "Depots"])
def test_a_sheet_of_depots_joins_the_orders(write, first):
    header, yard, *orders = stop_rows()
    sheets = {
        "Orders": [header, *orders],
        "Depots": [["Longitude", "Latitude", "Depot"], yard[::-1]],
    }
    instance = read(write, workbook(**{first: sheets.pop(first)}, **sheets))
    assert fingerprint(instance) == fingerprint(read(write)) and not warnings_of(instance)
    assert list(instance.labels) == NAMES


def test_orders_vehicles_and_depots_name_each_other_by_their_own_ids(write):
    depots = [["depot_id", "lat", "lon", "open", "close"], [1, *POINTS[0], "8:00", "18:00"]]
    depots += [[2, *POINTS[1]], [3, 48.3, 11.3]]
    orders = [["id", "lat", "lon", "depot_id", "window"]]
    orders += [[at, *POINTS[at + 1], depot, "9-17"] for at, depot in enumerate((2, 1, 2), 1)]
    vans = [["vehicle_id", "depot_id", "count"], ["A", 1, 1], ["B", 2, 1]]
    book = write(workbook(Orders=orders, Depots=depots, Vehicles=vans))
    instance = gb.read(book, no_drone=True)
    assert (instance.depots, instance.day_start, warnings_of(instance)) == ([0, 4, 5], 8 * 3600, "")
    routes = gb.solve(instance, generations=2).plan.routes
    assert {one.vehicle: sorted(one.truck_route) for one in routes} == {
        1: [0, 0, 2],
        2: [1, 3, 4, 4],
    }
    book = write(workbook(Orders=[row[:3] for row in orders], Depots=depots))
    with pytest.raises(gb.InputError, match="lists 3 depots: choose one"):
        gb.read(book)
    assert gb.read(book, depot="2").coordinates.tolist() == [list(one) for one in POINTS[1:]]


def test_a_vrplib_file_with_no_type_is_known_by_its_sections(write):
    lines = "DIMENSION: 2|EDGE_WEIGHT_TYPE: EUC_2D|CAPACITY: 9|"
    lines += "NODE_COORD_SECTION|1 0 0|2 3 4|DEMAND_SECTION|1 0|2 5"
    assert gb.read(write(lines.replace("|", "\n"))).fleet.capacity == 9


def test_every_error_of_a_stop_list_is_told_in_one_run(cli, write):
    rows = stop_rows(
        id=[1, 2, 3, 3, 5],
        access=["", "boat", "", "", ""],
        weight=["", 1, "lots", 1, 1],
        window=["", "", "soon", "", "14:00-13:00"],
    )
    rows[2][1], rows[5][2] = "north", ""
    status, _, errors = cli("solve", write(text(rows)))
    causes = [
        "duplicate id",
        "latitude",
        "longitude",
        "access",
        "'soon'",
        "closes before",
        "'lots'",
    ]
    lines = errors.splitlines()
    assert status == 2 and len(lines) == len(causes)
    assert all(
        line.startswith("Error: ") and cause in line
        for line, cause in zip(lines, causes, strict=True)
    )


def test_so_is_every_error_of_the_vehicles_and_of_the_times(write):
    with pytest.raises(gb.InputError, match=r"(?s)row 2: the count.*row 3: the count.*'Pier'.*'x'"):
        fleet(write, "name,count,start,hours\nA,few,,8-9\nB,-1,Pier,x")
    times = [[*row[:2], f"n{at}" if at > 2 else row[2], *row[3:]] for at, row in enumerate(SECONDS)]
    with pytest.raises(gb.InputError, match=r"'n3'\n.*'n4'"):
        read(write, times=times)


def test_errors_end_after_a_screenful():
    with pytest.raises(gb.InputError) as refusal:
        gb.read(io.StringIO("x,y\n" + "a,b\n" * 1000))
    lines = str(refusal.value).splitlines()
    assert len(lines) == 21 and "more errors" in lines[-1]


def test_rates_are_taken_and_told_in_the_users_unit(cli, write):
    flags = ["--objective", "cost", "--generations", 1, "--drone-cost", "5/h"]
    stops, table = write(text(stop_rows())), write("name,cost per hour\nVan,36", "fleet")
    errors = cli("solve", stops, *flags, "--vehicles", table)[2]
    assert "cost 36/h" in errors and "flying costs 5/h" in errors and "Warning" not in errors
    assert "driving at most 3600/h, by default" in cli("solve", stops, *flags)[2]
    assert "flying costs 18000/h" in warnings_of(
        gb.read(stops, vehicles=table, objective="cost", drone_cost=5)
    )
    assert gb.read(stops, truck_cost="3 per min").fleet.truck_cost == 0.05
    with pytest.raises(gb.InputError, match="/h, not '5/km'"):
        gb.read(stops, drone_cost="5/km")

"""Tables of vehicle types, from files, sheets, frames and values."""

import math
from dataclasses import replace

import pandas as pd
import pytest

import gpu_brkga as gb
from gpu_brkga.model.problem.digest import fingerprint
from gpu_brkga.model.problem.vehicles import MOST_SKILLS, MOST_TYPES, VehicleSpec
from tests.formats import village
from tests.formats.village import warnings_of
from tests.support import uniform

STOPS = village.stop_rows(
    **{"weight (kg)": ["", "", 4, 2, 1], "volume (m3)": ["", "", 1, 2, 0.5]},
    needs=["", "", "cold", "", ""],
    window=["08:00-18:00", "", "", "", ""],
)
TITLES = ["name", "kind", "count", "start", "end", "hours", "capacity", "volume", "drones"]
FLEET = [
    [*TITLES, "fixed cost", "cost", "skills"],
    ["Van", "truck", 2, "Yard", "anywhere", "08:30-12:00", 1500, 2.5, 0, 60, 1.5, "cold lift"],
    ["Roof", "station", "any", "Inn", "", "", 9, "", 3, "", "", ""],
]
TYPES = (
    VehicleSpec(
        2, 0, 1500, None, 1.5, False, 0, 1800, 14400, 2.5, 60, frozenset({"cold", "lift"}), "Van"
    ),
    VehicleSpec(math.inf, 3, 9, None, station=True, start=1, name="Roof"),
)
FORMS = {
    "plain": village.text(FLEET),
    "under a heading, with gaps": f"Vehicles\n\n{village.text(FLEET)}\n,,\nTotal,,2\n",
    "in capitals": village.text([[title.upper() for title in FLEET[0]], *FLEET[1:]]),
    "with semicolons": "\n".join(
        ";".join(str(cell).replace(".", ",") for cell in row) for row in FLEET
    ),
    "in UTF-16": village.text(FLEET).encode("utf-16"),
    "as a workbook": village.workbook(Notes=[["Ask for keys"]], Fleet=FLEET),
    "in other words": (
        "Vehicle,Type,Qty,Home depot,Finish,Shift start,Shift end,Max load (t),Capacity (litres),"
        "UAVs,Fixed cost (EUR),Cost per hour,Capabilities\n"
        'Van,van,2.0,yard,Anywhere,8:30 am,noon,1.5,2500,no,€60,5400,"Lift, Cold"\n'
        "Roof,Drone station,unlimited,INN,-,,,9 kg,,3,,,none\n"
    ),
}


@pytest.fixture
def stops(write):
    return write(village.text(STOPS), "stops.csv")


@pytest.mark.parametrize("form", FORMS)
def test_a_table_reads_the_same_however_it_is_saved(write, stops, form):
    instance = gb.read(stops, vehicles=write(FORMS[form]), objective="cost", max_payload=5)
    assert instance.vehicle_types == TYPES
    assert (instance.depots, instance.customers, warnings_of(instance)) == ([0, 1], 3, "")


def test_a_sheet_a_frame_mappings_and_values_give_the_same_fleet(write, stops):
    van = {"count": 2, "end": "anywhere", "hours": "8:30-12", "capacity": "1.5t", "volume": 2.5}
    more = {"drones": 0, "fixed_cost": 60, "cost": 1.5, "skills": ["cold", "lift"]}
    roof = {"kind": "station", "count": "any", "start": "Inn", "capacity": 9, "drones": 3}
    rows = [{"name": "Van", **van, **more}, {"name": "Roof", **roof}]
    instances = [
        gb.read(write(village.workbook(Vehicles=FLEET, Stops=STOPS))),
        gb.read(stops, vehicles=pd.DataFrame(FLEET[1:], columns=FLEET[0])),
        gb.read(stops, vehicles=rows),
        gb.read(stops).with_options(vehicles=[gb.VehicleType(**row) for row in rows]),
    ]
    assert {instance.vehicle_types for instance in instances} == {TYPES}
    assert len(set(map(fingerprint, instances))) == 1


def test_the_run_says_what_it_understood(write, stops):
    notes = gb.read(stops, vehicles=write(FORMS["plain"])).notes
    assert "Roof: any number of stations at 'Inn'; 3 drones; capacity 9 kg" in notes
    assert any(
        note.startswith("Van: 2 trucks from 'Yard' to anywhere; no drone; leaves at 08:30")
        for note in notes
    )


def test_blanks_take_the_flags_in_any_order(write, stops):
    table = write("name,start,capacity,drones\nA,Inn,,\nB,,7,2\n")
    flags = {"capacity": 30, "drones": 0, "truck_cost": 3, "volume": "4000 l"}
    first, second = types = gb.read(stops, vehicles=table, **flags).vehicle_types
    assert first == VehicleSpec(1, 0, 30, 1, 3, start=1, volume=4, name="A")
    assert second == replace(first, drones=2, capacity=7, start=0, end=0, name="B")
    assert gb.read(stops, **flags).with_options(vehicles=table).vehicle_types == types
    assert [one.end for one in gb.read(stops, vehicles=table, end="Yard").vehicle_types] == [0, 0]
    assert gb.read(stops, vehicles=table, no_drone=True).drone is None


def test_trucks_contradicts_a_table_and_overrides_a_sheet(write, stops):
    with pytest.raises(gb.InputError, match="`trucks=` contradicts `vehicles=`"):
        gb.read(stops, vehicles=write(FORMS["plain"]), trucks=2)
    book = write(village.workbook(Stops=STOPS, Vans=[["name", "count"], ["Van", "some"]]))
    with pytest.raises(
        gb.InputError, match=r"sheet 'Vans', row 2: the count .* `trucks=1` does without"
    ):
        gb.read(book)
    instance = gb.read(book, trucks=3)
    assert instance.fleet.trucks == 3 and "--trucks overrides the vehicles" in warnings_of(instance)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,start\nVan,Harbour", "row 2: the start 'Harbour' is no stop"),
        (
            "name,hours\nVan,11:00-09:00",
            "row 2: the working day '11:00-09:00' closes before it opens",
        ),
        ("name,open\nVan,8", "is a bare number"),
        ("name,kind\nVan,boat", "the kind must be truck or station"),
        ("name,kind,end\nHub,station,Inn", "a station never drives"),
        ("name,drones\nVan,9", "whole number from 0 to 8"),
        ("name,count\nVan,1.5", "the count must be a whole number"),
        ("name,count\nVan,0", "there is no vehicle"),
        ("name,capacity\nVan,-4", "the capacity is negative"),
        ("name,volume (pallets)\nVan,4", "is in 'pallets', and the stops' are in 'm3'"),
        ("name,capacity,max weight\nVan,2,3", "could be the capacity column"),
        ("name,count\n", "there are no vehicles below the header"),
        ("name,Van,Lorry\ncount,2,1\ncapacity,5,9", "the titles run down the first column"),
        ("a,b\n1,2", "no row has the titles of vehicles"),
        ("name,lat,lon\nVan,1,2", "this is no table of vehicles"),
        ('{"vehicles": []}', "save it as CSV or XLSX"),
        ("capacity\n" + "\n".join(map(str, range(MOST_TYPES + 1))), "the limit is 1,000"),
    ],
)
def test_a_table_with_no_sound_reading_is_refused(write, stops, text, cause):
    with pytest.raises(gb.InputError, match=cause):
        gb.read(stops, vehicles=write(text))


@pytest.mark.parametrize(
    ("text", "flags", "warning"),
    [
        ("name,speed\nVan,50", {}, "takes no account of 'speed'"),
        ("no,capacity\n1,5\n2,9", {}, "seems to number the rows"),
        ("name,number\nVan,3\nLorry,1", {}, "is taken to count the vehicles"),
        ("name,fixed cost\nVan,50", {}, "count only with --objective cost"),
        ("name,capacity\nVan,50", {"capacity": 9}, "--capacity changes nothing"),
        ("name,cost per hour\nVan,36", {"objective": "cost"}, "flying costs 360/h"),
        ("name,kind,drones\nVan,,1\nHub,station,0", {}, "a station with no drone"),
        (
            "name,hours\nVan,5:00-7:00\nLorry,13:00-15:00",
            {},
            "the hours of Van lie outside the day",
        ),
        ("name,start\nVan,Forge", {}, "the parcels there are not served"),
    ],
)
def test_what_may_not_be_meant_draws_a_warning(write, stops, text, flags, warning):
    assert warning in warnings_of(gb.read(stops, vehicles=write(text), **flags))


def test_a_column_can_be_named(write, stops):
    table = write("what,holds\nVan,7")
    instance = gb.read(
        stops, vehicles=table, column=["vehicle_name=what", "vehicle_capacity=holds"]
    )
    assert instance.vehicle_types == (VehicleSpec(capacity=7, name="Van"),)


def test_the_day_starts_with_the_first_vehicle_if_nothing_else_says(write):
    stops = write(village.text(village.stop_rows()), "stops.csv")
    instance = gb.read(stops, vehicles=write("name,start,end\nA,9:15,\nB,7:45,16:00"))
    assert [(one.opens, one.closes) for one in instance.vehicle_types] == [
        (5400, math.inf),
        (0, 29700),
    ]
    assert "earliest opening, 07:45" in warnings_of(instance)


def test_several_depots_may_be_marked_beside_a_table(write):
    stops = write(
        village.text(village.stop_rows(type=["depot", "depot", "depot", "", ""])), "s.csv"
    )
    instance = gb.read(stops, vehicles=[gb.VehicleType(start="Inn")])
    assert "'Forge' (row 4) is marked as a depot, but no vehicle" in warnings_of(instance)


def test_an_instance_with_no_units_takes_bare_hours(write):
    points = [(0, 0), (1, 0)]
    instance = gb.Instance.from_coordinates(points, vehicles=write("open,close\n5,20"))
    assert gb.solve(instance, no_drone=True, generations=1).plan.makespan == 7


def test_too_many_needs_are_refused():
    points, needs = [(0, 0), (1, 0)], [None, [f"s{number}" for number in range(MOST_SKILLS + 1)]]
    with pytest.raises(gb.InputError, match="33 different needs"):
        gb.Instance.from_coordinates(points, needs=needs)
    types = [gb.VehicleType(skills=needs[1][:31]), gb.VehicleType(skills=needs[1], cost=2)]
    instance = gb.Instance.from_coordinates(points, needs=[None, needs[1][:32]], vehicles=types)
    assert gb.solve(instance, generations=1).plan.routes[0].vehicle == 2


@pytest.mark.parametrize(("last", "types", "warned"), [("```", 1, False), ("As of May", 2, True)])
def test_a_line_under_the_table_is_no_vehicle_in_silence(write, last, types, warned):
    instance = uniform(3, vehicles=write(f"name,count,drones\nVan,2,1\n{last}\n", "fleet.csv"))
    assert len(instance.vehicle_types) == types
    assert any("if it is a note" in note for note in instance.notes) == warned

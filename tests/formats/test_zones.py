"""Airspace as it is published."""

import math

import pytest

import gpu_brkga as gb
from gpu_brkga.formats.zones import collector, reading
from gpu_brkga.formats.zones import kml_files as kml_reader
from tests.formats.zone_samples import (
    AIRFIELDS,
    CIRCLE,
    CIRCLES,
    COUNTRY,
    ED269_CIRCLE,
    ISLAND,
    KML,
    LINK,
    PIN,
    POLYGON,
    RING,
    WORLD,
    coordinates,
    ed269,
    esri,
    geojson,
    kml,
    kml_polygon,
    kml_walls,
    kmz,
)
from tests.support import ROOT

DEGREE = 111_195
EAST = DEGREE * math.cos(math.radians(52))
DIRECT = pytest.approx(0.06 * EAST, abs=1)
DETOUR = pytest.approx(0.02 * EAST + 2 * math.hypot(0.02 * EAST, 0.005 * DEGREE), abs=1)
PLANE = "name,x,y\nDepot,0,0\nIsland,4000,0\n"
DRONE = ROOT / "examples" / "drone.toml"


@pytest.fixture
def flown(write):
    """Returns the metres that the drone flies from the depot to the next stop, and the notes."""

    def flown(zones, stops=ISLAND, **options):
        instance = gb.read(write(stops), no_fly=write(zones, "zones"), **options)
        notes = [note for note in instance.notes if "zone" in note.lower() or "flights" in note]
        return instance.airspace.lengths[0, 1], "\n".join(notes)

    return flown


@pytest.mark.parametrize("form", AIRFIELDS)
def test_every_format_gives_the_same_way_round_and_no_warning(flown, form):
    metres, notes = flown(AIRFIELDS[form])
    assert metres == DETOUR and "1 near the stops" in notes and "Warning" not in notes


@pytest.mark.parametrize("form", [name for name, text in AIRFIELDS.items() if "Esri" in name][:2])
def test_esris_holes_are_told_by_their_direction(write, form):
    stops = write("name,lat,lon\nDepot,51.996,5.033\nFarm,52.004,5.022\n")
    instance = gb.read(stops, no_fly=write(AIRFIELDS[form], "zones"))
    assert instance.airspace.inside.tolist() == [False, True]


@pytest.mark.parametrize("form", CIRCLES)
def test_a_circle_is_passed_along_its_tangents(flown, form):
    radius, half = 914.4, 0.03 * EAST
    least = 2 * (math.sqrt(half**2 - radius**2) + radius * math.asin(radius / half))
    metres, notes = flown(CIRCLES[form])
    assert least < metres < 1.002 * least and ("Warning" in notes) == ("heights in feet" in form)


def layered(**layer):
    return geojson({**POLYGON, "layer": layer}, properties={"type": "PROHIBITED"})


@pytest.mark.parametrize(
    ("zones", "reason"),
    [
        (geojson(POLYGON, properties={"type": "NO_RESTRICTION"}), "unrestricted"),
        (ed269(restriction="NO_RESTRICTION"), "unrestricted: 'Airfield' (zone 1)"),
        (layered(lower=150, lowerReference="AGL"), "above the drone's altitude"),
        (ed269(volume={"lowerLimit": 500, "uomDimensions": "FT"}), "above"),
        (
            kml(
                '<ExtendedData><Data name="restriction"><value>No restriction</value></Data>'
                f"</ExtendedData>{kml_polygon(RING)}"
            ),
            "unrestricted",
        ),
    ],
)
def test_a_zone_that_does_not_bind_is_named(flown, zones, reason):
    metres, notes = flown(zones, drone_profile=DRONE)
    assert metres == DIRECT and reason in notes and "Warning" not in notes


@pytest.mark.parametrize(
    ("zones", "profile", "doubt"),
    [
        (layered(lower=150, lowerReference="AGL"), None, "gives the drone's altitude"),
        (layered(lower=150, lowerReference="AGL", uom="ft"), DRONE, ""),
        (layered(lower=150, lowerReference="AMSL"), DRONE, "not given in metres or feet above"),
        (layered(lower=150), DRONE, "not given in metres or feet above"),
        (layered(lower=150, lowerReference="AGL", uom="km"), DRONE, "not given in metres or feet"),
        (geojson(POLYGON, metadata={"validTo": "2999-01-01"}), None, ""),
        (layered(lower="high", lowerReference="AGL"), DRONE, "not given"),
        (ed269(restriction="REQ_AUTHORISATION"), None, "open with an authorisation"),
        (ed269(applicability=[{"permanent": "NO"}]), None, "only at certain times"),
        (geojson(POLYGON, properties={"CEILING": 400}), DRONE, "below which flight may be"),
        (
            geojson(POLYGON, properties={"restriction": "PROHIBITED", "type": "unrestricted"}),
            None,
            "",
        ),
    ],
)
def test_a_zone_in_doubt_binds_with_a_warning(flown, zones, profile, doubt):
    metres, notes = flown(zones, drone_profile=profile)
    assert metres == DETOUR and doubt in notes and ("Warning" in notes) == bool(doubt)


def test_a_later_profile_frees_the_air_below_a_zone(write):
    zones = write(layered(lower=150, lowerReference="AGL"), "zones")
    instance = gb.read(write(ISLAND), no_fly=zones)
    assert instance.with_options(drone_profile=DRONE).airspace.lengths[0, 1] == DIRECT
    assert instance.airspace.lengths[0, 1] == DETOUR


@pytest.mark.parametrize(
    ("zones", "warning"),
    [
        (esri(RING, exceededTransferLimit=True), "cut short (exceededTransferLimit)"),
        (
            geojson(POLYGON).replace("{", '{"properties": {"exceededTransferLimit": true},', 1),
            "cut",
        ),
        (geojson(POLYGON, numberMatched=7), "numberMatched is 7"),
        (geojson(POLYGON, links=[{"rel": "next"}]), "a next page"),
        (kml(kml_polygon(RING), PIN), "do not avoid 'Caf\u00e9' (placemark 2)"),
        (kml(kml_polygon(RING), f"<LineString>{coordinates(RING[:4])}</LineString>"), "open paths"),
        (kml(kml_polygon(RING), more=LINK), "links to other files"),
        (kml(kml_polygon(RING), kml_walls(COUNTRY[:3])), "do not avoid"),
        (
            kml(kml_polygon(RING), more="<GroundOverlay><name>Chart</name></GroundOverlay>"),
            "'Chart' may show",
        ),
        (
            kml(kml_polygon(RING), more="<TimeSpan><end>2020-01-31</end></TimeSpan>"),
            "expired on 2020-01-31",
        ),
        (
            kml(
                kml_polygon(RING),
                more="<description>Valid from 2020-01-02 to 2020-01-30.</description>",
            ),
            "expired",
        ),
        (kml(f"<TimeSpan><end>2020-01-31</end></TimeSpan>{kml_polygon(RING)}"), "ended on"),
        (
            geojson(POLYGON, metadata={"validTo": "2020-05-01T00:00:00.00Z"}),
            "expired on 2020-05-01",
        ),
        (
            ed269(applicability=[{"permanent": "NO", "endDateTime": "2020-05-01T09:00:00Z"}]),
            "ended on",
        ),
    ],
)
def test_a_file_that_may_lack_zones_draws_a_warning(flown, zones, warning):
    metres, notes = flown(zones)
    assert metres == DETOUR and warning in notes.partition("Warning")[2]


def box(west, south, east, north, *holes):
    outline = [[west, south], [east, south], [east, north], [west, north]]
    return {"type": "Polygon", "coordinates": [outline, *holes]}


@pytest.mark.parametrize(
    ("zones", "warning"),
    [
        (geojson(POLYGON), "may be in degrees"),
        (geojson(box(1, -0.5, 2, 0.5)), "kilometres"),
        (geojson(box(1000, -500, 2000, 500), crs="CRS84"), "is in degrees"),
        (KML, "is in degrees"),
        (esri(RING), "is in degrees"),
        (geojson(box(1000, -5, 1010, 5)), ""),
        (esri(box(1000, -500, 2000, 500)["coordinates"][0], wkid=28992), ""),
    ],
)
def test_zones_in_other_units_than_stops_in_metres_draw_a_warning(flown, zones, warning):
    notes = flown(zones, PLANE)[1]
    assert warning in notes and ("Warning" in notes) == bool(warning)


@pytest.mark.parametrize("edge", [180, 179.9, 170])
def test_a_mask_forbids_all_but_its_hole(write, edge):
    stops = write("name,lat,lon\nDepot,52,7.99\nNear,52,7.9\nAbroad,52,8.01\n")
    zones = write(geojson(box(-edge, -80, edge, 80, COUNTRY)), "zones")
    assert gb.read(stops, no_fly=zones).airspace.inside.tolist() == [False, False, True]


def test_a_long_edge_goes_round_the_world_unless_it_is_a_small_zone_by_the_stops(flown):
    across = geojson(box(179.99, -0.01, -179.99, 0.02))
    metres, notes = flown(across, "name,lat,lon\nDepot,0,179.97\nIsland,0,-179.97\n")
    assert metres == pytest.approx((0.02 + 2 * math.hypot(0.02, 0.01)) * DEGREE, abs=1)
    assert "taken to cross the 180th meridian" in notes
    metres, notes = flown(across, "name,lat,lon\nDepot,-0.02,5\nIsland,0.03,5\n")
    assert metres == math.inf and "may only cross the 180th meridian" in notes


BOMB = '<!DOCTYPE kml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><kml>&b;</kml>'


@pytest.mark.parametrize(
    ("zones", "message"),
    [
        (" \n", "the file is empty"),
        ("{}", "it is empty"),
        (geojson(), "it is empty"),
        ('{"error": {"code": 498, "message": "Invalid token"}}', "service's error.*Invalid token"),
        (geojson(CIRCLE), "or a point with a radius"),
        (geojson(CIRCLE, properties={"radius": -5}), "radius, -5, is not"),
        (geojson(CIRCLE, properties={"radius": 5, "unit": "chains"}), "5 chains, is not a length"),
        (ed269({**ED269_CIRCLE, "center": [0, 89]}), "too near a pole"),
        (ed269({"type": "Arc"}), "no Polygon or Circle"),
        (esri(RING, wkid=102100), "outSR=4326"),
        (esri(RING, wkid=4008), "has no known conversion"),
        (geojson(POLYGON, crs="EPSG:99999"), "is unknown"),
        (geojson(CIRCLE, POLYGON, CIRCLE), "feature 1 is a Point.*\n.*feature 3 is a Point"),
        (esri(RING).replace('"rings', '"curveRings'), "has curves"),
        (esri(*[RING] * 1001), "limit of 1,000 rings"),
        (KML[:-20], "not whole, valid KML"),
        (KML.replace("5.02,", "5,02,"), "not a list of positions"),
        (kml(PIN), "no polygons in it; pins and open paths"),
        ("<gpx></gpx>", "not KML"),
        (BOMB, "DOCTYPE"),
        (kmz(doc=BOMB), "DOCTYPE"),
        ("<kml>&outside;</kml>", "undefined entity"),
        ("<kml>" + "<Folder>" * 100_000, "64 deep"),
        ('{"type": "GeometryCollection", "geometries": [' * 9 + "]}" * 9, "limit of 8 levels"),
        ("[" * 100_000, "cannot be read"),
        (kmz(doc=KML)[:-30], "not a KMZ"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_faulty_file_is_refused_with_its_cause(flown, zones, message):
    with pytest.raises(gb.InputError, match=message):
        flown(zones)


@pytest.mark.parametrize(
    ("module", "limit", "most", "zones"),
    [
        (reading, "MOST_BYTES", 100, KML),
        (kml_reader, "MOST_BYTES", 10_000, kmz(doc=KML + " " * 10_000)),
        (kml_reader, "MOST_FILES", 1, kmz(doc=KML, part=KML)),
        (kml_reader, "MOST_ELEMENTS", 20, kmz(doc=KML, part=KML)),
        (collector, "MOST_GIVEN_CORNERS", 60, CIRCLES["ED-269"]),
        (collector, "MOST_RINGS", 2, esri(RING, WORLD, COUNTRY)),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_file_past_a_limit_is_refused(flown, monkeypatch, module, limit, most, zones):
    monkeypatch.setattr(module, limit, most)
    with pytest.raises(gb.InputError, match="past the limit"):
        flown(zones)

"""No flight enters a zone as its publisher meant it, in any file, geometry or unit."""

import json

import numpy as np
import pyproj
import pytest
import shapely

import gpu_brkga as gb
from tests.formats.zone_samples import (
    ISLAND,
    POLYGON,
    coordinates,
    ed269,
    esri,
    geojson,
    kml,
    kml_polygon,
    kml_walls,
    kmz,
)
from tests.model.test_airspace import flights_of

GLOBE = pyproj.Geod(ellps="WGS84")
UNITS = {"m": 1, "km": 1000, "ft": 0.3048, "mi": 1609.344, "NM": 1852}
# A place where each datum is used: Tokyo, ED50, OSGB36, NAD27 and SAD69.
DATUMS = {
    4301: (139.7, 35.7),
    4230: (-3.7, 40.4),
    4277: (-1.5, 52.4),
    4267: (-93.6, 42),
    4618: (-48, -16),
}


def circles(centre, metres):
    """Files that each state this circle, or one that may be smaller."""
    point, outline = {"type": "Point", "coordinates": centre}, {"type": "Circle", "center": centre}
    for unit, size in UNITS.items():
        radius = metres / size
        for properties in (
            {"radius": radius, "radius_unit": unit},
            {f"radius_{unit}": radius},
            {"radius": f"{radius} {unit}"},
            {"radius": radius, "uom": unit},
            {"radius": radius, "unit": unit, "lower": 0, "upper": 400},
        ):
            yield geojson(point, properties=properties)
    for unit in ("M", "FT"):
        yield geojson(point, properties={"radius": metres, "upper": 400, "unit": unit})
        yield geojson({**point, "extent": {"radius": metres}, "layer": {"uom": unit.lower()}})
        yield ed269({**outline, "radius": metres}, volume={"uomDimensions": unit})


def straight_forms(ring):
    polygon = {"type": "Polygon", "coordinates": [ring]}
    return [geojson(polygon), ed269(polygon), esri(ring), kml(kml_polygon(ring))]


def curved_forms(ring):
    aloft = kml_polygon(ring).replace("<outer", "<altitudeMode>absolute</altitudeMode><outer")
    return [
        kml(f"<LineString><tessellate>1</tessellate>{coordinates(ring)}</LineString>"),
        kml(f"<LinearRing>{coordinates(ring)}</LinearRing>"),
        kml(aloft.replace("absolute", "relativeToGround")),
        kmz(doc=kml(f"<MultiGeometry>{aloft}{kml_walls(ring)}</MultiGeometry>")),
        kml(f"<MultiGeometry>{kml_walls(ring)}</MultiGeometry>"),
    ]


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def along_chords(ring):
    """KML's edges: straight through the Earth, and then seen from its centre."""
    space = pyproj.Transformer.from_crs(4979, 4978, always_xy=True)
    corners = np.column_stack(space.transform(*np.array(ring).T, np.zeros(len(ring))))
    chords = np.linspace(corners[:-1], corners[1:], 2000, axis=1).reshape(-1, 3)
    x, y, z = chords.T
    latitudes = np.arctan2(z, (1 - GLOBE.es) * np.hypot(x, y))
    return shapely.Polygon(np.degrees(np.column_stack([np.arctan2(y, x), latitudes])))


@pytest.mark.parametrize("seed", range(31))
def test_no_flight_enters_a_zone_of_any_file(write, seed):
    dice, code = np.random.default_rng(seed), list(DATUMS)[seed % 5]
    x, y = (np.array(DATUMS[code]) + dice.uniform(-0.2, 0.2, 2)).tolist()
    poleward, files, shapes = np.sign(y), [], []

    centre, metres = [x - 0.025, y + 0.03 * poleward], dice.uniform(500, 1200)
    files.append(list(circles(centre, metres))[seed])
    rim = GLOBE.fwd(*np.tile(centre, (720, 1)).T, np.arange(720) / 2, np.full(720, metres))
    shapes.append(shapely.Polygon(np.column_stack(rim[:2])))

    ring = box(x + 0.02, y + 0.025 * poleward, x + 0.03, y + 0.04 * poleward)
    files.append(straight_forms(ring)[seed % 4])
    shapes.append(shapely.Polygon(ring))

    # Its long edge bows some hundreds of metres toward the pole, and so among the stops.
    ring = box(x - 0.9, y - 0.3 * poleward, x + 0.9, y)
    files.append(curved_forms(ring)[seed // 5 % 5])
    shapes.append(along_chords(ring))

    ring = box(x - 0.004, y + 0.02 * poleward, x + 0.004, y + 0.04 * poleward)
    in_datum = geojson(
        {"type": "Polygon", "coordinates": [ring]},
        crs={"properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}},
    )
    files.append(in_datum if seed % 2 else esri(ring, wkid=code))
    shift = pyproj.Transformer.from_crs(code, 4326, always_xy=True)
    shapes.append(shapely.Polygon(np.column_stack(shift.transform(*np.array(ring).T))))

    stops = [x, y] + dice.uniform((-0.05, -0.002), (0.05, 0.055), (40, 2)) * (1, poleward)
    stops[1] = x, y + 0.0003 * poleward
    paths = [write(content, f"zones-{number}") for number, content in enumerate(files)]
    instance = gb.Instance.from_coordinates(stops[:, ::-1], metric="haversine", no_fly=paths[:2])
    instance = instance.with_options(no_fly=paths[2:])
    flights = [shapely.LineString(way) for way in flights_of(instance)]
    assert instance.airspace.inside[1] and sum(len(flight.coords) > 2 for flight in flights) > 10
    for shape in shapes:
        assert not shapely.intersects(shape, flights).any()
    # Nor do the zones grow much, but for a radius that may be in feet.
    whole = shapely.union_all(shapes).buffer(0.0004)
    if "may be smaller" not in "".join(instance.notes):
        assert shapely.intersects_xy(whole, *stops[instance.airspace.inside].T).all()


def test_the_cases_cover_every_way_to_state_a_circle():
    assert len(list(circles([0, 0], 1))) == 31


def test_stops_in_another_datum_move_with_its_zones(write):
    features = [{"geometry": {"type": "Point", "coordinates": [139.76, 35.68]}}]
    instance = gb.read(write(json.dumps({"crs": "EPSG:4301", "features": features})))
    # Near Tokyo, WGS 84 has about 12 seconds more of latitude, and 12 less of longitude.
    assert (instance.coordinates[0] - (35.68, 139.76)) * 3600 == pytest.approx(
        [11.7, -11.6], abs=0.3
    )


def test_a_second_file_of_zones_adds_to_the_first(cli, write):
    far = geojson({"type": "Polygon", "coordinates": [box(5.05, 52.001, 5.055, 52.002)]})
    flags = ["--no-fly", write(geojson(POLYGON), "a.json"), "--no-fly", write(far, "b.json")]
    status, _, errors = cli("solve", write(ISLAND), *flags, "--generations", 1)
    assert status == 0 and "feature 1 of a.json, feature 1 of b.json" in errors


def test_zones_over_nearly_every_stop_are_not_blamed_on_the_battery(write):
    stops = write("name,lat,lon\nDepot,52,5.03\nInn,51.999,5.021\nMill,52,5.05\n")
    zones = write(geojson({"type": "Polygon", "coordinates": POLYGON["coordinates"][:1]}), "zones")
    notes = "".join(gb.read(stops, no_fly=zones).notes)
    assert "zones, which cover 2 of the 3 stops, leave no sortie" in notes and "short" not in notes

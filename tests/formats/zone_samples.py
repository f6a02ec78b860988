"""One airfield between a depot and an island, in each format of zones."""

import io
import json
from itertools import pairwise
from zipfile import ZIP_DEFLATED, ZipFile

ISLAND = "name,lat,lon,access\nDepot,52,5,truck\nIsland,52,5.06,drone\n"
# Counterclockwise, as is its hole.
RING = [[5.02, 51.99], [5.04, 51.99], [5.04, 52.005], [5.02, 52.005], [5.02, 51.99]]
HOLE = [[5.025, 51.995], [5.035, 51.995], [5.035, 52.002], [5.025, 51.995]]
WORLD = [[-180, -90], [180, -90], [180, 90], [-180, 90], [-180, -90]]
COUNTRY = [[3, 50], [3, 54], [8, 54], [8, 50], [3, 50]]
POLYGON = {"type": "Polygon", "coordinates": [RING, HOLE]}


def geojson(*geometries, properties=None, **entries):
    features = [
        {"type": "Feature", "properties": properties, "geometry": one} for one in geometries
    ]
    return json.dumps({"type": "FeatureCollection", **entries, "features": features}, indent=1)


def ed269(outline=POLYGON, wrapper="features", volume=None, **entries):
    limits = {"uomDimensions": "M", "lowerLimit": 0, "lowerVerticalReference": "AGL"}
    volumes = [{**limits, **(volume or {}), "horizontalProjection": outline}]
    zone = {"name": "Airfield", "type": "COMMON", "restriction": "PROHIBITED", "geometry": volumes}
    zones = [{**zone, "applicability": [{"permanent": "YES"}], **entries}]
    return json.dumps({wrapper: zones} if wrapper else zones, indent=1)


def esri(*rings, wkid=4326, **entries):
    features = [{"attributes": {"NAME": "Airfield", "CEILING": 0}, "geometry": {"rings": rings}}]
    return json.dumps({"spatialReference": {"wkid": wkid}, "features": features, **entries})


def coordinates(ring):
    words = "\n ".join(f"{x},{y},0" for x, y in ring)
    return f"<coordinates>{words}</coordinates>"


def kml_polygon(outline, *holes):
    sides = [("outer", outline), *(("inner", hole) for hole in holes)]
    rings = "".join(
        f"<{side}BoundaryIs><LinearRing>{coordinates(ring)}</LinearRing></{side}BoundaryIs>"
        for side, ring in sides
    )
    return f"<Polygon>{rings}</Polygon>"


def kml_walls(ring):
    """An upright polygon on each edge, as the UK's file has them."""
    return "".join(
        "<Polygon><altitudeMode>absolute</altitudeMode><outerBoundaryIs><LinearRing><coordinates>"
        f"{x},{y},150 {u},{v},150 {u},{v},0 {x},{y},0 {x},{y},150"
        "</coordinates></LinearRing></outerBoundaryIs></Polygon>"
        for (x, y), (u, v) in pairwise(ring)
    )


def kml(*contents, more=""):
    marks = "".join(f"<Placemark><name>Caf\u00e9</name>{one}</Placemark>\n" for one in contents)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">\n'
        f"<Document><Folder>{marks}</Folder>{more}</Document></kml>"
    )


def kmz(**files):
    with ZipFile(buffer := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(f"{name}.kml", text)
    return buffer.getvalue()


PIN = "<Point><coordinates>5.03,52</coordinates></Point>"
LINK = "<NetworkLink><Link><href>part.kml</href></Link></NetworkLink>"
KML = kml(kml_polygon(RING, HOLE))
AIRFIELDS = {
    "GeoJSON": geojson(POLYGON),
    "ED-318": geojson(
        {**POLYGON, "layer": {"lower": 0, "lowerReference": "AGL", "upper": 120}},
        properties={"type": "PROHIBITED", "name": [{"text": "Airfield", "lang": "en"}]},
    ),
    "in a mask": geojson({"type": "Polygon", "coordinates": [WORLD, COUNTRY]}, POLYGON),
    "ED-269": ed269(),
    "ED-269 list": ed269(wrapper="UASZoneList"),
    "ED-269 bare": ed269(wrapper=None),
    "Esri": esri(HOLE, RING[::-1]),
    "Esri reversed": esri(RING, HOLE[::-1]),
    "Esri mask": esri(WORLD[::-1], RING[::-1], COUNTRY[::-1]),
    "KML": KML,
    "KML spaced": KML.replace(",", " , "),
    "KML prefixed": KML.replace("<Poly", "<k:Poly").replace("</Poly", "</k:Poly"),
    "KML UTF-16": KML.replace("UTF-8", "UTF-16").encode("utf-16"),
    "KML labelled": kml(f"<MultiGeometry>{PIN}{kml_polygon(RING)}</MultiGeometry>"),
    "KML path": kml(f"<LineString>{coordinates(RING)}</LineString>"),
    "KML walls": kml(f"<MultiGeometry>{kml_walls(RING)}{kml_polygon(RING)}</MultiGeometry>"),
    "KML walls alone": kml(f"<MultiGeometry>{kml_walls(RING)}</MultiGeometry>"),
    "KML mask": kml(kml_polygon(WORLD, COUNTRY), kml_polygon(RING)),
    "KMZ": kmz(doc=KML),
    "KMZ in parts": kmz(doc=kml(more=LINK), part=KML),
}
CIRCLE = {"type": "Point", "coordinates": [5.03, 52.0]}
ED269_CIRCLE = {"type": "Circle", "center": [5.03, 52.0], "radius": 914.4}
CIRCLES = {
    "ED-318": geojson(
        {**CIRCLE, "extent": {"subType": "Circle", "radius": 914.4}, "layer": {"uom": "ft"}}
    ),
    "a property": geojson(CIRCLE, properties={"Radius": 914.4}),
    "in kilometres": geojson(CIRCLE, properties={"radius_km": 0.9144}),
    "with a unit": geojson(CIRCLE, properties={"radius": 3000, "radius_unit": "ft"}),
    "ED-269": ed269(ED269_CIRCLE),
    "ED-269 with heights in feet": ed269(ED269_CIRCLE, volume={"uomDimensions": "FT"}),
    "with heights in feet": geojson(
        CIRCLE, properties={"radius": 914.4, "upper": 400, "unit": "ft"}
    ),
    "in nautical miles": geojson(CIRCLE, properties={"radius": 914.4 / 1852, "uom": "NM"}),
    "as text": geojson(CIRCLE, properties={"radius": "3000 ft", "unit": "m"}),
}

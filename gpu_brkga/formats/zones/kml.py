"""Zones in KML (OGC 07-147r2), or in the KML files of a KMZ archive."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element

from gpu_brkga.errors import Faults
from gpu_brkga.extras import require_extra
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.formats.zones.collector import Collector
from gpu_brkga.formats.zones.kml_files import roots_of
from gpu_brkga.formats.zones.terms import ended_on, entries_of, terms_of
from gpu_brkga.model.problem.origin import listed
from gpu_brkga.model.problem.zones import Terms

Corner = tuple[float, ...]

_VALID_UNTIL = re.compile(
    r"(?i)\b(?:valid|effective)\b[^.;<]{0,40}?\b(?:until|to|till)\W+(\d{4}-\d\d-\d\d)"
    r"|\bexpir\w+(?: on| date)?\W+(\d{4}-\d\d-\d\d)"
)


def recognises(source: Source) -> bool:
    return source.is_zip or source.head.lstrip().startswith("<")


def read(collector: Collector) -> None:
    collector.expect_degrees()
    shapes, names, links, pictures, number = _Shapes(collector), set(), [], [], 0
    with Faults() as faults:
        for name, root in roots_of(collector.source):
            names.add(name)
            for placemark in _outermost(root, "Placemark"):
                number += 1
                terms = terms_of(f"placemark {number}", _attributes_of(placemark))
                faults.tried(shapes.read, placemark, terms)
            links += [(one.findtext("*/href") or "").strip() for one in root.iter("NetworkLink")]
            pictures += [repr(one.findtext("name", "")[:40]) for one in root.iter("GroundOverlay")]
            collector.note_validity(_ended_on(root))
    shapes.close_walls()
    if shapes.left_out:
        collector.warn(
            "pins and open paths enclose nothing, so flights do not avoid "
            f"{listed(list(shapes.left_out))}: draw a polygon round any that is a zone"
        )
    if pictures:
        collector.warn(
            f"a GroundOverlay is only a picture, so flights do not avoid the zones that "
            f"{listed(pictures)} may show: draw a polygon round each"
        )
    if any(link.removeprefix("./") not in names or not link for link in links):
        collector.warn(
            f"{collector.name} links to other files, which are not fetched, so flights may enter "
            "their zones: export the map with its data, and not as a link"
        )


class _Shapes:
    """Adds placemarks' polygons and closed paths, and notes those that have other shapes."""

    def __init__(self, collector: Collector) -> None:
        self._collector = collector
        self.left_out: dict[str, None] = {}
        # A zone in three dimensions has upright polygons, whose footprints are lines.
        self._walls: dict[tuple[Corner, Corner], Terms] = {}
        self._edges: set[tuple[Corner, Corner]] = set()  # of the polygons that lie flat

    def read(self, placemark: Element, terms: Terms) -> None:
        shapes = list(_outermost(placemark, "Polygon", "LinearRing", "LineString"))
        if not shapes:
            self.left_out[terms.name] = None
        for shape in shapes:
            if shape.tag == "Polygon":
                self._read_polygon(shape, terms)
                continue
            # Tools that draw a circle often write it as a closed path.
            path = _positions(shape)
            if shape.tag == "LinearRing" or (len(path) > 3 and path[0][:2] == path[-1][:2]):
                self._add([path], terms, great_circles=True)
            else:
                self.left_out[terms.name] = None

    def _read_polygon(self, polygon: Element, terms: Terms) -> None:
        outlines, holes = (
            [_positions(ring) for ring in polygon.iterfind(f"{side}BoundaryIs/LinearRing")]
            for side in ("outer", "inner")
        )
        if len(outlines) != 1:
            raise self._collector.error(f"{terms.name} has a polygon with no single outline")
        if _is_wall(outlines[0]):
            self._walls.update(dict.fromkeys(_edges_of(outlines[0]), terms))
            return
        # By section 6.3, only a polygon on the ground has edges that are straight in degrees.
        modes = [(mode.text or "").strip() for mode in polygon.iter("altitudeMode")]
        aloft = any(mode and not mode.startswith("clampTo") for mode in modes)
        self._add([*outlines, *holes], terms, great_circles=aloft)

    def _add(self, rings: list[Any], terms: Terms, *, great_circles: bool) -> None:
        self._collector.add_polygon(rings, terms, great_circles=great_circles)
        self._edges.update(edge for ring in rings for edge in _edges_of(ring))

    def close_walls(self) -> None:
        """Add what the walls with no roof enclose."""
        walls = {wall: terms for wall, terms in self._walls.items() if wall not in self._edges}
        if not walls:
            return
        require_extra("zones", "`no_fly=`")
        import shapely

        lines = shapely.linestrings([self._collector.ring(*wall) for wall in walls.items()])
        for face in shapely.get_parts(shapely.polygonize(lines)):
            outline = [*map(list, face.exterior.coords)]
            self._add([outline], Terms(walls[next(_edges_of(outline))].name), great_circles=True)
        for wall, terms in walls.items():
            if wall not in self._edges:
                self.left_out[terms.name] = None


def _is_wall(ring: list[list[float]]) -> bool:
    """Whether each corner of a ring has another straight above or below it."""
    heights: dict[Corner, set[float]] = {}
    for position in ring:
        if len(position) < 3:
            return False
        heights.setdefault(tuple(position[:2]), set()).add(position[2])
    if len(heights) == 2:
        return len(set().union(*heights.values())) > 1
    return len(heights) > 2 and all(len(own) > 1 for own in heights.values())


def _edges_of(ring: list[list[float]]) -> Iterator[tuple[Corner, Corner]]:
    corners = [tuple(position[:2]) for position in ring]
    for start, end in pairwise([*corners, *corners[:1]]):
        if start != end:
            yield min(start, end), max(start, end)


def _ended_on(root: Element) -> str:
    """Return the day on which a file, or one of its folders, says that it expired."""
    ends = [root.findtext("NetworkLinkControl/expires")]
    for part in (*root.iter("Document"), *root.iter("Folder")):
        ends.append(part.findtext("TimeSpan/end"))
        words = f"{part.findtext('name')}. {part.findtext('description')}"[:10_000]
        ends += [match[1] or match[2] for match in _VALID_UNTIL.finditer(words)]
    return max(ended_on(entries_of({"end": end})) for end in ends)


def _outermost(element: Element, *tags: str) -> Iterator[Element]:
    """Yield the elements with these tags, without looking inside them."""
    if element.tag in tags:
        yield element
    else:
        for child in element:
            yield from _outermost(child, *tags)


def _attributes_of(placemark: Element) -> dict[str, Any]:
    data = {one.get("name", ""): one.findtext("value") for one in placemark.iter("Data")}
    fields = {one.get("name", ""): one.text for one in placemark.iter("SimpleData")}
    return {
        **data,
        **fields,
        "name": placemark.findtext("name"),
        "end": placemark.findtext("TimeSpan/end"),
    }


def _positions(shape: Element) -> list[list[Any]]:
    """Return a ring's or a path's positions. One that cannot be read is left empty."""
    text = re.sub(" ?, ?", ",", " ".join((shape.findtext("coordinates") or "").split()))

    def position(word: str) -> list[float]:
        try:
            return [float(part) for part in word.split(",")] if word.count(",") <= 2 else []
        except ValueError:
            return []

    return [position(word) for word in text.split()]

"""GPX 1.1: a waypoint for each stop, and a route for the truck and for each sortie."""

from xml.etree import ElementTree

from gpu_brkga.report.geojson import positions_of
from gpu_brkga.report.subject import Subject


def gpx_text(subject: Subject) -> str:
    root = ElementTree.Element(
        "gpx", version="1.1", creator="gpu-brkga", xmlns="http://www.topografix.com/GPX/1/1"
    )
    positions, names = positions_of(subject), subject.names

    def add_point(parent: ElementTree.Element, tag: str, node: int) -> None:
        longitude, latitude = positions[node]
        # The schema's longitudes stop short of 180, and its decimals have no exponent.
        longitude = -180 if round(longitude, 7) == 180 else longitude
        point = ElementTree.SubElement(parent, tag, lat=f"{latitude:.7f}", lon=f"{longitude:.7f}")
        ElementTree.SubElement(point, "name").text = names[node]

    for node in range(len(names)):
        add_point(root, "wpt", node)
    routes = [("Truck", subject.plan.truck_route)]
    routes += [
        (f"Drone to {names[s.customer]}", [s.launch, s.customer, s.rendezvous])
        for s in subject.plan.sorties
    ]
    for name, nodes in routes:
        route = ElementTree.SubElement(root, "rte")
        ElementTree.SubElement(route, "name").text = name
        for node in nodes:
            add_point(route, "rtept", node)
    ElementTree.indent(root)
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n'
        f"{ElementTree.tostring(root, encoding='unicode')}\n"
    )

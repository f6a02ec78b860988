"""The plan file."""

import json
import math
from typing import Any

from gpu_brkga.formats.tables.json_text import parse_json
from gpu_brkga.formats.tables.source import File, Source
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.solution.plan import (
    Plan,
    Route,
    Sortie,
    route_with_implied_tasks,
)

FORMAT_VERSION = 3


def plan_text(instance: InstanceData, plan: Plan, extras: dict[str, Any]) -> str:
    """Return the file's JSON in the first version that holds the instance's plans, with a line
    for each entry and each sortie."""
    entries = {"format_version": "1", "makespan": _figure(plan.makespan)}
    numbered = instance.names_vehicles
    if instance.is_single and _has_implied_tasks(plan):
        entries["truck_route"] = json.dumps(plan.truck_route)
        sorties = [json.dumps(vars(one)).replace(', "drone": 1', "") for one in plan.sorties]
        entries.update(sorties=_lines(sorties, 2), tour=json.dumps(plan.tour))
    else:
        routes = _lines([_route_text(route, numbered) for route in plan.routes], 2)
        entries.update(format_version="2", cost=_figure(plan.cost), routes=routes)
    if numbered:
        entries.update(format_version="3", unserved=json.dumps(plan.unserved))
    for name, value in extras.items():
        entries[name] = json.dumps(value, ensure_ascii=False, allow_nan=False)
    return "{\n" + ",\n".join(f'  "{name}": {text}' for name, text in entries.items()) + "\n}\n"


def _has_implied_tasks(plan: Plan) -> bool:
    implied = route_with_implied_tasks(plan.truck_route, plan.sorties)
    return all(route.tasks == implied.tasks for route in plan.routes)


def _figure(value: float) -> str:
    return json.dumps(None if math.isnan(value) else value)


def _lines(items: list[str], depth: int) -> str:
    indent = "\n" + " " * depth
    return f"[{indent}  {f',{indent}  '.join(items)}{indent}]" if items else "[]"


def _route_text(route: Route, numbered: bool) -> str:
    vehicle = f'      "vehicle": {route.vehicle},\n' if numbered else ""
    sorties = [json.dumps({"drone": sortie.drone, **vars(sortie)}) for sortie in route.sorties]
    return (
        f'{{\n{vehicle}      "truck_route": {json.dumps(route.truck_route)},\n'
        f'      "sorties": {_lines(sorties, 6)},\n'
        f'      "tasks": {json.dumps(route.tasks)}\n    }}'
    )


def read_plan_file(file: File) -> tuple[Plan, dict[str, Any]]:
    """Return a file's plan, and its whole JSON document."""
    source = Source.of(file)
    document = parse_json(source)
    version = document.get("format_version", 1) if isinstance(document, dict) else 1
    if not _is_number(version) or version > FORMAT_VERSION:
        raise source.error(
            None,
            f"it has format version {version!r}, "
            f"and this gpu-brkga reads up to {FORMAT_VERSION}: upgrade",
        )
    run = document.get("run") if isinstance(document, dict) else None
    digest = str(run.get("instance", "")) if isinstance(run, dict) else ""
    if not (isinstance(document, dict) and "routes" in document):
        stops, sorties = _stops_and_sorties(source, document)
        makespan = _stated(source, document, "makespan")
        return Plan(stops, sorties, makespan, solved_for=digest), document
    if not isinstance(document["routes"], list):
        raise source.error(None, "'routes' must be a list")
    routes = [_route(source, entry) for entry in document["routes"]]
    makespan, cost = (_stated(source, document, name) for name in ("makespan", "cost"))
    unserved = _nodes(source, document.get("unserved", []), "'unserved'")
    plan = Plan(makespan=makespan, cost=cost, routes=routes, unserved=unserved, solved_for=digest)
    return plan, document


def _stated(source: Source, document: dict[str, Any], name: str) -> float:
    value = document.get(name)
    if value is not None and not _is_number(value):
        raise source.error(None, f"{name!r} must be a number, not {value!r}")
    return math.nan if value is None else float(value)


def _route(source: Source, entry: Any) -> Route:
    stops, sorties = _stops_and_sorties(source, entry)
    if not _is_integer(vehicle := entry.get("vehicle", 1)):
        raise source.error(None, "'vehicle' must be the number of a row in the table of vehicles")
    if "tasks" not in entry:
        tasks = route_with_implied_tasks(stops, sorties).tasks
    elif isinstance(entry["tasks"], list):
        tasks = [_nodes(source, own, "a stop's tasks") for own in entry["tasks"]]
    else:
        raise source.error(None, "'tasks' must have a list for each stop")
    return Route(stops, sorties, tasks, int(vehicle))


def _nodes(source: Source, value: Any, what: str) -> list[int]:
    if not isinstance(value, list) or not all(map(_is_integer, value)):
        raise source.error(None, f"{what} must be a list of node numbers")
    return [int(node) for node in value]


def _stops_and_sorties(source: Source, entry: Any) -> tuple[list[int], list[Sortie]]:
    if not isinstance(entry, dict) or not {"truck_route", "sorties"} <= entry.keys():
        raise source.error(None, "a plan needs 'truck_route' and 'sorties', or 'routes' of them")
    route, sorties = _nodes(source, entry["truck_route"], "'truck_route'"), entry["sorties"]
    if not isinstance(sorties, list):
        raise source.error(None, "'sorties' must be a list")
    stops = {node: stop for stop, node in enumerate(route)}
    return route, [_sortie(source, number, one, stops) for number, one in enumerate(sorties, 1)]


def _sortie(source: Source, number: int, entry: Any, stops: dict[int, int]) -> Sortie:
    """Read a sortie. If its positions in the route are left out, they follow from its nodes."""
    nodes = []
    for name in ("launch", "customer", "rendezvous"):
        if not (isinstance(entry, dict) and _is_integer(entry.get(name))):
            raise source.error(None, f"sortie {number} needs a node number as its {name!r}")
        nodes.append(int(entry[name]))
    first = entry.get("launch_stop", stops.get(nodes[0], -1) if nodes[0] else 0)
    last = entry.get("rendezvous_stop", stops.get(nodes[2], -1))
    drone = entry.get("drone", 1)
    if not all(map(_is_integer, (first, last, drone))):
        raise source.error(
            None, f"the stops and the drone of sortie {number} must be whole numbers"
        )
    return Sortie(nodes[0], nodes[1], nodes[2], int(first), int(last), int(drone))


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300


def _is_integer(value: Any) -> bool:
    return _is_number(value) and value % 1 == 0

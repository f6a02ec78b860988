"""The plan file."""

import json
import math
from pathlib import Path
from typing import Any

from gpu_brkga.formats.tables.json_text import parse_json
from gpu_brkga.formats.tables.source import Source
from gpu_brkga.model.plan import Plan, Sortie

FORMAT_VERSION = 1


def plan_text(plan: Plan, extras: dict[str, Any]) -> str:
    """JSON with a line for each entry and each sortie."""
    sorties = json.dumps([vars(sortie) for sortie in plan.sorties])[1:-1].replace("}, ", "},\n    ")
    entries = {
        "format_version": str(FORMAT_VERSION),
        "makespan": json.dumps(None if math.isnan(plan.makespan) else plan.makespan),
        "truck_route": json.dumps(plan.truck_route),
        "sorties": f"[\n    {sorties}\n  ]" if sorties else "[]",
        "tour": json.dumps(plan.tour),
        **{
            name: json.dumps(value, ensure_ascii=False, allow_nan=False)
            for name, value in extras.items()
        },
    }
    return "{\n" + ",\n".join(f'  "{name}": {text}' for name, text in entries.items()) + "\n}\n"


def read_plan_file(path: Path) -> tuple[Plan, dict[str, Any]]:
    """The plan, and the whole document."""
    source = Source(path)
    document = parse_json(source)
    if not isinstance(document, dict) or not {"truck_route", "sorties"} <= document.keys():
        raise source.error(None, "a plan needs 'truck_route' and 'sorties'")
    version = document.get("format_version", FORMAT_VERSION)
    if not _is_number(version) or version > FORMAT_VERSION:
        raise source.error(
            None,
            f"it has format version {version!r}, "
            f"and this gpu-brkga reads up to {FORMAT_VERSION}: upgrade",
        )
    route, sorties, makespan = (
        document["truck_route"],
        document["sorties"],
        document.get("makespan"),
    )
    if not isinstance(route, list) or not all(map(_is_integer, route)):
        raise source.error(None, "'truck_route' must be a list of node numbers")
    if not isinstance(sorties, list):
        raise source.error(None, "'sorties' must be a list")
    if makespan is not None and not _is_number(makespan):
        raise source.error(None, f"'makespan' must be a number, not {makespan!r}")
    route = [int(node) for node in route]
    stops = {node: stop for stop, node in enumerate(route)}
    flown = [_sortie(source, number, entry, stops) for number, entry in enumerate(sorties, 1)]
    return Plan(route, flown, math.nan if makespan is None else float(makespan)), document


def _sortie(source: Source, number: int, entry: Any, stops: dict[int, int]) -> Sortie:
    """Stops that are left out follow from the nodes: the depot launches first and lands last."""
    nodes = []
    for name in ("launch", "customer", "rendezvous"):
        if not (isinstance(entry, dict) and _is_integer(entry.get(name))):
            raise source.error(None, f"sortie {number} needs a node number as its {name!r}")
        nodes.append(int(entry[name]))
    first = entry.get("launch_stop", stops.get(nodes[0], -1) if nodes[0] else 0)
    last = entry.get("rendezvous_stop", stops.get(nodes[2], -1))
    if not (_is_integer(first) and _is_integer(last)):
        raise source.error(None, f"the stops of sortie {number} must be whole numbers")
    return Sortie(nodes[0], nodes[1], nodes[2], int(first), int(last))


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300


def _is_integer(value: Any) -> bool:
    return _is_number(value) and value % 1 == 0

"""An instance with the names by which a file of times may refer to its stops."""

from typing import NamedTuple

from gpu_brkga.model.instance import Instance


class StopList(NamedTuple):
    """A time matrix may name the stops by any of `aliases`; with no labels it is in file order."""

    instance: Instance
    aliases: list[list[str]]
    file_order: list[int]  # the place in the file of each node


def as_stop_list(instance: Instance) -> StopList:
    return StopList(instance, [list(instance.labels)], list(range(len(instance.labels))))

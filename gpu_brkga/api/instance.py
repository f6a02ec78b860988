"""The public instance, and the ways to build one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Unpack

from numpy.typing import ArrayLike

from gpu_brkga.api.keywords import CommonOptions, InstanceOptions, checked_keywords, flattened
from gpu_brkga.api.values import Stop
from gpu_brkga.formats.reading import read_instance_from
from gpu_brkga.formats.tables.read_options import ReadOptions
from gpu_brkga.formats.tables.source import File
from gpu_brkga.model.problem.instance import InstanceData
from gpu_brkga.model.problem.origin import is_warning
from gpu_brkga.model.solution.plan import Plan
from gpu_brkga.model.validation.notes import notes_for
from gpu_brkga.options.applying import apply_options
from gpu_brkga.options.building import from_matrix, from_points, from_stop_values
from gpu_brkga.text import counted


@dataclass(frozen=True, eq=False, repr=False)
class Instance(InstanceData):
    """A routing problem. Node 0 is the depot, and customers are 1..n.

    Build one with `read`, `from_stops`, `from_coordinates` or `from_matrices`. It never changes:
    `with_options` returns a copy.

    Attributes
    ----------
    name
        What reports call it.
    customers, labels, coordinates, geographic, rules, fleet, notes
        See each one's own docstring.
    """

    # Its source, and then the options of each call, by which `api/earlier.py` builds it again.
    _steps: tuple[Any, ...] = ()

    @classmethod
    @checked_keywords
    def from_stops(
        cls, stops: Sequence[Stop], *, name: str = "instance", **options: Unpack[InstanceOptions]
    ) -> "Instance":
        """Build an instance with a stop list's units and defaults: metres, seconds and kilograms.

        Parameters
        ----------
        stops
            The depot, and then the customers. If they have no positions, give `truck_times`.
        name
            What reports call the instance.
        **options
            As for `with_options`.
        """
        data = from_stop_values(list(stops), has_times=options.get("truck_times") is not None)
        return cls._of(replace(data, name=name), options)

    @classmethod
    @checked_keywords
    def from_coordinates(
        cls,
        coordinates: ArrayLike,
        *,
        metric: str = "euclidean",
        access: Sequence[str] | None = None,
        labels: Sequence[str] | None = None,
        name: str = "instance",
        **options: Unpack[InstanceOptions],
    ) -> "Instance":
        """Build an instance whose times are computed from points, the depot first.

        Parameters
        ----------
        coordinates
            Rows of (x, y), or of (latitude, longitude) in degrees for ``"haversine"``. A data
            frame's index gives the labels; for one with more columns, see `read`.
        metric
            ``"euclidean"``, ``"manhattan"`` (the drone still flies straight) or ``"haversine"``.
            With the last, the defaults are those of a stop list, in metres and seconds. Otherwise
            the truck's speed is 1, the drone's is 2, and sorties have no overhead or limit.
        access
            ``"any"``, ``"truck"`` or ``"drone"`` for each node; the depot's may be left out.
        labels
            A name for each node.
        name
            What reports call the instance.
        **options
            As for `with_options`.
        """
        return cls._of(
            replace(from_points(coordinates, metric, access, labels), name=name), options
        )

    @classmethod
    @checked_keywords
    def from_matrices(
        cls,
        truck_times: ArrayLike,
        drone_times: ArrayLike | None = None,
        *,
        access: Sequence[str] | None = None,
        labels: Sequence[str] | None = None,
        name: str = "instance",
        **options: Unpack[CommonOptions],
    ) -> "Instance":
        """Build an instance from square [from, to] matrices of travel times, the depot first.

        Parameters
        ----------
        truck_times
            Infinity, a masked entry or a data frame's gap means no road. A frame's index gives the
            labels. Timedeltas make the instance's unit seconds.
        drone_times
            The same for the drone. Without them, the instance has no drone.
        access
            ``"any"``, ``"truck"`` or ``"drone"`` for each node; the depot's may be left out.
        labels
            A name for each node.
        name
            What reports call the instance.
        **options
            As for `with_options`.
        """
        data = replace(from_matrix(truck_times, access, labels), name=name)
        return cls._of(data, {**options, "drone_times": drone_times})

    @checked_keywords
    def with_options(self, **options: Unpack[InstanceOptions]) -> "Instance":
        """Return a copy with these options. Their order over several calls does not matter.

        A later value for the same thing replaces the earlier one, and None keeps it.

        Parameters
        ----------
        **options
            The instance flags, with underscores. A speed, a duration or a weight is a number in the
            instance's units, or text such as ``"50km/h"``. A duration may also be a timedelta.
        """
        return self._of(self, options)

    @classmethod
    def _of(
        cls, source: Any, options: Mapping[str, Any], left_out: Sequence[str] = ()
    ) -> "Instance":
        """Apply options to an instance's values, or to a file or a frame. `left_out` are further
        values of `column=`."""
        options = flattened(options)
        reading = ReadOptions.of(options).leaving_out(left_out)
        data = source if isinstance(source, InstanceData) else read_instance_from(source, reading)
        values = {field.name: getattr(data, field.name) for field in fields(InstanceData)}
        steps = source._steps if isinstance(source, Instance) and source._steps else (source,)
        return apply_options(cls(**values, _steps=(*steps, options)), options, reading)

    def __getstate__(self) -> dict[str, Any]:
        # A cluster's workers have no use for the user's own files and arrays.
        return {**vars(self), "_steps": ()}

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was understood of the input, and then the warnings, which start with "Warning:"."""
        return notes_for(self)

    def __repr__(self) -> str:
        fleet, facts = self.fleet, [counted(self.customers, "customer")]
        if len(self.vehicle_kinds) > 1:
            facts.append(f"{len(self.vehicle_kinds)} vehicle types")
        elif fleet.trucks > 1:
            facts.append(f"{fleet.trucks:,} trucks".replace("inf", "any number of"))
        if fleet.drones > 1 and len(self.vehicle_kinds) == 1:
            facts.append(f"{fleet.drones} drones on a truck")
        facts.append(f"{self.rules.name} rules" if self.drone else "no drone")
        if warnings := sum(map(is_warning, self.notes)):
            facts.append(f"{counted(warnings, 'warning')} in its notes")
        return f"<Instance {self.name!r}: {', '.join(facts)}>"

    def _repr_svg_(self) -> str | None:
        from gpu_brkga.report.drawing import notebook_svg

        return notebook_svg(self, Plan.from_routes([]))


@checked_keywords
def read(
    path: File | Any, *, depot: str | int | None = None, **options: Unpack[InstanceOptions]
) -> Instance:
    """Read an instance. The format is recognised from the content.

    Parameters
    ----------
    path
        A stop list or a table of times, as a file or a data frame; a Ponza, Ha, Agatz, Sacramento,
        TSPLIB, VRPLIB, Solomon or PDSTSP file; or a folder of Murray & Chu's or Murray & Raj's.
        A file is a path, or is open already.
    depot
        The id or the name of the depot in a stop list.
    **options
        As for `Instance.with_options`.

    Raises
    ------
    InputError
        With the file, the line and the cause.
    """
    return Instance._of(path, {**options, "depot": depot})

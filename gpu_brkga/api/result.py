"""What `solve` and `exact` return."""

from dataclasses import InitVar, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from gpu_brkga.api.earlier import as_solved_for
from gpu_brkga.api.instance import Instance
from gpu_brkga.errors import InputError
from gpu_brkga.extras import require_extra
from gpu_brkga.model.solution.replay import timed
from gpu_brkga.report.subject import Subject
from gpu_brkga.report.timetable import records_of
from gpu_brkga.solver.result import SearchResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class Result(SearchResult):
    """A plan, the instance that it solves, and how it was found.

    Parameters
    ----------
    plan
        The best plan found.
    run
        The plan file's ``run``: every resolved setting, and ``backend``, ``generations``,
        ``seconds`` and ``stopped_by``.
    history
        The `Statistics` at each improvement.
    instance
        The instance with every option of the run applied. Give this one to `check` and `export`.
    """

    if TYPE_CHECKING:
        instance: Instance = field(default=cast(Instance, None))
    else:
        # Not a field, so that `dataclasses.asdict` gives plain values.
        instance: InitVar[Instance | None] = None

        def __post_init__(self, instance):
            vars(self)["instance"] = instance

    @cached_property
    def schedule(self) -> list[dict[str, Any]]:
        """A record for each truck's stop, launch, flown delivery and rendezvous, for pandas.

        The keys are ``truck``, ``drone``, ``node``, ``name``, ``action``, ``arrival``, ``wait``,
        ``delivery``, ``departure``, ``load`` and ``battery``, the endurance that a sortie used.
        A table of vehicles adds ``vehicle``, its name, and a second load adds ``volume``.
        Times count from the start, in the instance's unit. What does not apply is None.
        """
        return records_of(self._subject)

    @property
    def unserved(self) -> dict[int, str]:
        """The customers that the plan leaves out, by node, each with the reason."""
        return dict(self._subject.unserved)

    def plot_routes(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the routes, the sorties and any zones, and return the axes.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on. The default is the current ones.
        """
        return self._plot("route", ax)

    def plot_timeline(self, ax: "Axes | None" = None) -> "Axes":
        """Draw what each vehicle does over time, and return the axes.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on. The default is the current ones.
        """
        return self._plot("timeline", ax)

    def plot_convergence(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the best objective against the seconds of search, and return the axes.

        Parameters
        ----------
        ax
            The Matplotlib axes to draw on. The default is the current ones.
        """
        return self._plot("convergence", ax)

    def _plot(self, panel: str, axes: "Axes | None") -> "Axes":
        require_extra("plot", "drawing")
        from gpu_brkga.report.figures import draw_panel

        if axes is None:
            from matplotlib.pyplot import gca

            axes = gca()
        draw_panel(axes, self._subject, panel)
        return axes

    @cached_property
    def _subject(self) -> Subject:
        if self.instance is None:
            raise InputError("this result has no instance: build it as Result(plan, instance=...)")
        instance, _ = as_solved_for(self.instance, self.plan.solved_for)
        return Subject(instance, timed(instance, self.plan), self.record())

    def __repr__(self) -> str:
        facts = self._subject.headline if self.instance else repr(self.plan)
        if "stopped_by" in self.run:
            facts += f"; stopped by {self.run['stopped_by']} after {self.run['seconds']:.3g} s"
        return f"<Result: {facts}>"

    def _repr_svg_(self) -> str | None:
        from gpu_brkga.report.drawing import notebook_svg

        return notebook_svg(self.instance, self.plan) if self.instance else None

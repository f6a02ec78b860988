"""Box plots of gap and time over the instances, as in the paper's Figures 13 to 15."""

from matplotlib import rc_context
from matplotlib.figure import Figure

from gpu_brkga.experiment.tables import GAP, MEAN_TIME, Column
from gpu_brkga.report.figures import STYLE, rendered
from gpu_brkga.text import printable

_LABELS = {GAP: "gap of the best run (%)", MEAN_TIME: "mean time (s)"}


def box_plot_bytes(columns: list[Column], image_format: str) -> bytes:
    measures = [
        measure for measure in _LABELS if any(column.measure == measure for column in columns)
    ]
    with rc_context(STYLE):
        figure = Figure(figsize=(4.5 * len(measures), 4), layout="constrained")
        for axes, measure in zip(
            figure.subplots(1, len(measures), squeeze=False)[0], measures, strict=True
        ):
            shown = [column for column in columns if column.measure == measure]
            values = [list(column.values.values()) for column in shown]
            axes.boxplot(
                values, tick_labels=[printable(column.method) for column in shown], showmeans=True
            )
            axes.set_ylabel(_LABELS[measure])
        return rendered(figure, image_format)

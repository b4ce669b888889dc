"""The learning curve, as a table and as a picture."""

from irp_env.pictures import dress, legend_below, new_figure, save_figure, series
from irp_env.utils import write_text

from .record import Evaluation, Training


def write_curve(training: Training) -> None:
    rules = list(training.baselines.values())
    lines = [[*Evaluation._fields, *training.baselines]]
    lines += [[str(round(value, 2)) for value in (*point, *rules)] for point in training.curve]
    write_text(training.outputs.curve, "".join(",".join(line) + "\n" for line in lines))
    _draw(training)


def _draw(training: Training) -> None:
    """Imitation and reinforcement learning count their work differently, so each has a panel."""
    curve, best = list(training.curve), training.best
    imitated = [point for point in curve if not point.steps]
    stages = [("labels", "States labelled by the planner", imitated)] * bool(curve[-1].labels)
    if curve[-1].steps or not stages:
        stages.append(("steps", "Steps of reinforcement learning", curve[len(imitated) - 1 :]))
    figure = new_figure()
    panels = figure.subplots(1, len(stages), sharey=True, squeeze=False)[0]
    for ax, (work, label, points) in zip(panels, stages, strict=True):
        dress(ax, label, "Mean cost of an evaluation episode" * (ax is panels[0]))
        ax.plot(
            [getattr(point, work) for point in points],
            [point.cost for point in points],
            label="policy",
            **series(0),
        )
        for index, (name, cost) in enumerate(training.baselines.items(), start=1):
            ax.axhline(cost, label=name, **series(index) | {"marker": ""})
        if best in points:
            ax.plot(getattr(best, work), best.cost, "k*", markersize=13, label="saved")
        ax.locator_params(axis="x", nbins=8 // len(stages), integer=True)
        ax.xaxis.set_major_formatter("{x:,.0f}")
    # An untrained policy can cost so much that it would flatten the rest.
    shown = [best.cost, curve[-1].cost, *training.baselines.values()]
    margin = 0.1 * (max(shown) - min(shown)) or 1.0
    panels[0].set_ylim(min(shown) - margin, max(shown) + 3 * margin)
    panels[0].yaxis.set_major_formatter("{x:,g}")
    legend_below(panels[-1], columns=5 // len(stages))
    save_figure(figure, training.outputs.picture)

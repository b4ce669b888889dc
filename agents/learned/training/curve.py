"""The learning curve, as a table and as a picture."""

from typing import Any, NamedTuple

from irp_env.pictures import dress, legend_below, new_figure, save_figure, series
from irp_env.utils import write_text

from .results import Evaluation, Training

# What fits across the figure, to be shared between its panels.
_TICKS = 8
_LEGEND_COLUMNS = 3


class _Stage(NamedTuple):
    """Imitation or reinforcement learning. They count work differently, so each has a panel.

    Attributes:
        work: The field of `Evaluation` that counts its work.
        label: The label of that axis.
        points: Its evaluations.
    """

    work: str
    label: str
    points: list[Evaluation]


def write_curve(training: Training) -> None:
    """Write both files of the learning curve."""
    _write_table(training)
    _write_picture(training)


def _write_table(training: Training) -> None:
    """Write a CSV row for each evaluation, with the rules' costs beside it."""
    rows = [[*Evaluation._fields, *training.baselines]]
    for point in training.curve:
        rows.append([str(round(value, 2)) for value in (*point, *training.baselines.values())])
    write_text(training.outputs.curve, "".join(",".join(row) + "\n" for row in rows))


def _write_picture(training: Training) -> None:
    """Draw the stages side by side."""
    stages = _stages(list(training.curve))
    figure = new_figure()
    panels = figure.subplots(1, len(stages), sharey=True, squeeze=False)[0]
    for panel, stage in zip(panels, stages, strict=True):
        cost_label = "Mean cost of an evaluation episode" if panel is panels[0] else ""
        dress(panel, stage.label, cost_label)
        _draw_stage(panel, stage, training)
        panel.locator_params(axis="x", nbins=_TICKS // len(stages), integer=True)
        panel.xaxis.set_major_formatter("{x:,.0f}")

    panels[0].set_ylim(*_cost_range(training))
    panels[0].yaxis.set_major_formatter("{x:,g}")
    legend_below(panels[-1], columns=_LEGEND_COLUMNS // len(stages))
    save_figure(figure, training.outputs.picture)


def _stages(curve: list[Evaluation]) -> list[_Stage]:
    """The stages that have begun. Reinforcement learning starts from imitation's last point."""
    before_steps = [point for point in curve if not point.steps]
    stages = []
    if curve[-1].labels:
        stages.append(_Stage("labels", "States labelled by the planner", before_steps))
    if curve[-1].steps or not stages:
        points = curve[len(before_steps) - 1 :]
        stages.append(_Stage("steps", "Steps of reinforcement learning", points))
    return stages


def _draw_stage(panel: Any, stage: _Stage, training: Training) -> None:
    """Draw the policy's costs, a level line for each rule, and a star on the saved policy."""
    work = [getattr(point, stage.work) for point in stage.points]
    costs = [point.cost for point in stage.points]
    panel.plot(work, costs, label="policy", **series(0))
    for index, (name, cost) in enumerate(training.baselines.items(), start=1):
        style = series(index) | {"marker": ""}
        panel.axhline(cost, label=f"{name}: {cost:,.0f}", **style)
    best = training.best
    if best in stage.points:
        panel.plot(getattr(best, stage.work), best.cost, "k*", markersize=13, label="saved")


def _cost_range(training: Training) -> tuple[float, float]:
    """The policy's costs, without any so high that they would flatten the rest.

    A rule that is far above them shows only in the legend.
    """
    rules = training.baselines.values()
    highest = max(training.curve[-1].cost, *rules)
    costs = [point.cost for point in training.curve if point.cost <= highest]
    low = min(*costs, *rules)
    margin = 0.1 * (max(costs) - low) or 0.01 * abs(low) or 1.0
    return low - margin, max(costs) + 3 * margin

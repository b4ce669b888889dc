"""The time line and the map of a working day show its own vehicles, trips and times."""

import itertools

import numpy as np
import pytest
from PIL import Image

from irp_env import Decision, InputError, VehicleType
from irp_env.pictures import draw_episode, new_figure, plot_routes, plot_timeline, save_animation
from irp_env.pictures.labels import PointLabels
from irp_env.pictures.style import pixels
from support import started, tiny
from working_days import lorry_and_vans

# The van drives to 10, waits until 15, unloads for 2, is back at 27, and reloads until 32.
DAY = lorry_and_vans(unloading_time=2, earliest_time=[15, 0, 0], due_time=[np.inf, 50, np.inf])
ROUTES = [[1], [2], [3]]
VEHICLES = [2, 1, 2]


def bars(ax):
    return {
        bars.get_label(): sorted((bar.get_x(), bar.get_x() + bar.get_width()) for bar in bars)
        for bars in ax.containers
    }


def marks(ax, label):
    return [x for line in ax.lines if line.get_label() == label for x in line.get_xdata()]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def fleet_of(vehicles, named):
    """A day on which each of some vans makes two trips of two stops."""
    customers = 4 * vehicles
    instance = tiny(
        coordinates=np.random.default_rng(0).uniform(-30, 30, (customers + 1, 2)),
        names=[f"Shop {node}" for node in range(customers + 1)] if named else (),
        capacity=9,
        demand=np.ones((2, customers)),
        unloading_time=15,
        due_time=400,
    ).replace(fleet=[VehicleType(name="van", capacity=20, count=vehicles, trips=2, shift=500)])
    routes = np.arange(1, customers + 1).reshape(-1, 2).tolist()
    return instance, routes, np.repeat(np.arange(1, vehicles + 1), 2).tolist()


def test_the_time_line_shows_each_activity_at_its_time():
    ax = plot_timeline(DAY, ROUTES, vehicles=VEHICLES)
    assert [label.get_text() for label in ax.get_yticklabels()] == [
        "Vehicle 1 (lorry)",
        "Vehicle 2 (van)",
    ]
    assert bars(ax) == {
        "Driving": [(0, 10), (0, 20), (17, 27), (22, 42), (32, 62), (64, 94)],
        "Waiting": [(10, 15)],
        "Unloading": [(15, 17), (20, 22), (62, 64)],
        "Reloading": [(27, 32)],
    }
    assert marks(ax, "Back at the depot") == [42, 27, 94]
    assert marks(ax, "End of shift") == [100]
    (windows,) = (lines for lines in ax.collections if lines.get_label() == "Time window")
    spans = [segment[:, 0].tolist() for segment in windows.get_segments()]
    assert spans == [[0, 50], [15, ax.get_xlim()[1]]]
    assert "Late" not in legend(ax)


def test_a_late_stop_and_a_late_return_are_crossed():
    ax = plot_timeline(DAY, [[3], [2]], vehicles=[2, 2])
    assert marks(ax, "Late") == [87, 109]


def test_stops_that_take_no_time_show_and_a_remote_limit_does_not():
    ax = plot_timeline(tiny(due_time=1e9), [[1, 3]])
    assert marks(ax, "Stop") == [10, 30]
    assert ax.get_xlim()[1] < 70


def test_a_day_without_routes_says_so():
    ax = plot_timeline(DAY)
    pixels(ax.figure)
    assert [text.get_text() for text in ax.texts] == ["No vehicle goes out."]


@pytest.mark.parametrize("named", [False, True])
def test_a_few_vehicles_have_all_their_stops_named(named):
    instance, routes, vehicles = fleet_of(3, named)
    ax = plot_timeline(instance, routes, vehicles=vehicles)
    pixels(ax.figure)
    (labels,) = ax.findobj(PointLabels)
    assert set(labels.placed) == set(instance.labels[1:])


@pytest.mark.parametrize(("height", "least_named"), [(None, 40), (3, 5)])
def test_the_names_of_forty_vehicles_never_overlap(height, least_named):
    instance, routes, vehicles = fleet_of(40, named=True)
    given = new_figure(8, height).subplots() if height else None
    ax = plot_timeline(instance, routes, given, vehicles=vehicles)
    pixels(ax.figure)
    boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
    assert len(boxes) >= least_named
    assert not any(one.overlaps(other) for one, other in itertools.pairwise(boxes))


@pytest.mark.parametrize("plot", [plot_timeline, plot_routes])
@pytest.mark.parametrize(
    ("routes", "vehicles", "message"),
    [([[4]], [1], "no customer"), ([[1]], [4], "no vehicle 4"), ([[1], [2]], [1], "1 vehicles")],
)
def test_what_does_not_exist_is_not_drawn(plot, routes, vehicles, message):
    with pytest.raises(InputError, match=message):
        plot(DAY, routes, vehicles=vehicles)


def test_vehicles_are_never_guessed():
    assert legend(plot_routes(DAY, ROUTES))[2:] == ["Route 1", "Route 2", "Route 3"]
    with pytest.raises(InputError, match="needs its vehicle"):
        plot_timeline(DAY, ROUTES)
    with pytest.raises(InputError, match="3 routes for a fleet of 1"):
        plot_timeline(tiny(), ROUTES)


def test_on_the_map_a_vehicles_trips_share_a_colour_and_differ_in_dashes():
    ax = plot_routes(DAY, ROUTES, vehicles=VEHICLES)
    lines = [line for line in ax.lines if line.get_marker() == "None" and len(line.get_xdata())]
    first, lorry, second = sorted(lines, key=lambda line: max(line.get_xdata()))
    assert first.get_color() == second.get_color() != lorry.get_color()
    assert lorry.get_linestyle() == first.get_linestyle() != second.get_linestyle()
    assert lorry.get_linewidth() > first.get_linewidth()
    assert legend(ax)[2:] == ["Vehicle 1 (lorry)", "Vehicle 2 (van)", "Trip 1", "Trip 2"]


def test_the_map_of_a_large_fleet_names_its_types():
    instance, routes, vehicles = fleet_of(40, named=False)
    ax = plot_routes(instance, routes, vehicles=vehicles)
    assert legend(ax)[2:] == ["40 × van", "Trip 1", "Trip 2"]


def test_an_episode_and_the_text_show_trips_and_closed_customers():
    instance = DAY.replace(open_days=[[True, False, True], [True, True, True]])
    env = started(instance, render_mode="ansi")
    env.step(Decision([5, 0, 5], routes=[[1], [3]], vehicles=[2, 2]))
    ax = draw_episode(instance, [env.outcome]).axes[0]
    assert marks(ax, "Closed") == [20]
    assert "Vehicle 2 (van)" in legend(ax)
    text = env.render()
    assert "Vehicle 2 (van), trip 2: depot at 32 > 3 at 62 > depot at 94" in text
    assert [line[0] for line in text.splitlines() if "closed" in line] == ["2"]


def test_an_animation_leaves_room_for_its_tallest_legend(tmp_path):
    env = started(lorry_and_vans(open_days=[[True] * 3, [True, False, True]]))
    outcomes = []
    for routes, vehicles in ([[1, 2, 3]], [2]), ([[1], [3]], [2, 2]):
        env.step(Decision([0, 0, 0], routes=routes, vehicles=vehicles))
        outcomes.append(env.outcome)
    save_animation(env.instance, outcomes, tmp_path / "days.gif")
    with Image.open(tmp_path / "days.gif") as animation:
        animation.seek(1)
        bottom_left = np.asarray(animation.convert("L"))[-2:, :500]
    assert bottom_left.min() > 250

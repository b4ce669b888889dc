"""Pictures show the episode's own numbers, and any name stays readable."""

import io
import itertools
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from irp_env import Decision, InputError
from irp_env.pictures import draw_episode, plot_routes, plot_stock, save_animation, save_figure
from irp_env.pictures.labels import PointLabels
from irp_env.pictures.style import new_figure, pixels, plain
from support import started, tiny, with_closed_road

NAMES = ["Depot", r"$\bad{ $5", "_shop [b]", "商店"]


@pytest.fixture(scope="module")
def episode():
    instance = tiny(names=NAMES, initial_stock=[0, 8, 0], fixed_orders=[[0, 0, 7], [0, 0, 0]])
    env = started(instance)
    outcomes = []
    for decision in (Decision([20, 0, 0], routes=[[3, 1]]), Decision([0, 0, 0], routes=[])):
        env.step(decision)
        outcomes.append(env.outcome)
    return instance, outcomes


def drawn(ax):
    return {line.get_label(): line.get_xydata().tolist() for line in ax.lines}


def test_the_map_shows_routes_and_stock_outs(episode):
    instance, outcomes = episode
    ax = new_figure().subplots()
    assert plot_routes(instance, outcomes[0].routes, ax, lost=outcomes[0].lost) is ax
    assert drawn(ax)["Vehicle 1"] == [[0, 0], [30, 0], [10, 0], [0, 0]]
    assert (drawn(ax)["Not visited"], drawn(ax)["Ran out"]) == ([[20, 0]], [[30, 0]])
    with pytest.raises(InputError, match="from 1 to 3"):
        plot_routes(instance, [[0, 1]])


def test_a_closed_road_does_not_stretch_a_map_fitted_to_distances():
    on_a_line = with_closed_road(tiny(), 1, 3).replace(coordinates=())
    ax = plot_routes(on_a_line)
    assert ax.dataLim.width == pytest.approx(30)


def test_stock_rises_by_deliveries_and_falls_by_sales(episode):
    ax = plot_stock(*episode)
    assert drawn(ax)["Stock"] == [[1, 8], [1, 28], [2, 18], [2, 18], [2, 18], [3, 10]]
    assert drawn(ax)["Lost sales"] == [[1.5, -5], [2.5, -7]]
    assert [(bar.get_y(), bar.get_height()) for bar in ax.containers[0]] == [(8, 20)]
    one_customer = drawn(plot_stock(*episode, customer=2))["Stock"]
    assert [units for _, units in one_customer] == [8, 8, 3, 3, 3, 0]


def test_names_stay_text(episode):
    import matplotlib

    saved = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        plot_routes(episode[0].replace(names=[*NAMES[:3], "x"])).figure.savefig(saved, format="svg")
    assert all(f"{name}</text>" in saved.getvalue() for name in NAMES[:3])
    assert plain("reorder:alpha=0.25\n", 11) == "reord…=0.25"


def test_labels_never_overlap():
    points = np.random.default_rng(0).normal(size=(41, 2))
    crowd = tiny(
        coordinates=points,
        names=[f"Corner shop {node}" for node in range(41)],
        capacity=9,
        demand=np.ones((2, 40)),
    )
    ax = plot_routes(crowd)
    pixels(ax.figure)
    (labels,) = ax.findobj(PointLabels)
    assert len(labels.placed) > 20
    assert not any(
        one.overlaps(other) for one, other in itertools.combinations(labels.placed.values(), 2)
    )


def test_an_animation_has_a_frame_for_each_period(episode, tmp_path):
    save_animation(*episode, tmp_path / "episode.gif", fps=2)
    with Image.open(tmp_path / "episode.gif") as animation:
        assert (animation.n_frames, animation.info["duration"]) == (2, 500)
    with pytest.raises(InputError, match="no period"):
        save_animation(episode[0], [], tmp_path / "empty.gif")
    with pytest.raises(InputError, match=r"\.png"):
        save_figure(draw_episode(*episode), tmp_path / "episode.txt")
    assert [path.name for path in tmp_path.iterdir()] == ["episode.gif"]


def test_the_render_modes(capsys):
    instance = tiny(names=NAMES)
    pictured, written, watched = (
        started(instance, render_mode=mode) for mode in ("rgb_array", "ansi", "human")
    )
    before = pictured.render()
    for env in (pictured, written, watched):
        env.step(Decision([20, 0, 0]))
    after = pictured.render()
    assert (after.shape, after.dtype) == (before.shape, np.uint8) == ((480, 1000, 3), np.uint8)
    assert (after != before).any()
    assert f"Vehicle 1: Depot > {NAMES[1]} > Depot" in written.render()
    assert "|##########          | 15 of 30, delivered 20" in written.render()
    assert written.render() in capsys.readouterr().out
    watched.close()


def test_tables_and_text_need_no_heavy_library():
    code = "import sys, irp_env.tables, irp_env.envs.rendering\n"
    code += "print({'matplotlib', 'pandas', 'openpyxl'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"

"""A name is drawn rightly, in a font that has it, or else it becomes a number with a key."""

import io
import warnings

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

from irp_env import Presentation, VehicleType
from irp_env.pictures import fonts, plot_routes, plot_stock_levels, plot_timeline
from irp_env.pictures.labels import PointLabels
from irp_env.pictures.style import plain
from support import tiny

CHINESE = "商店"
THAI = "ไทย"


def forget_fonts():
    fonts._installed_fonts.cache_clear()
    fonts._font_with.cache_clear()
    font_manager.fontManager._findfont_cached.cache_clear()


@pytest.fixture
def installed(monkeypatch):
    """The paths of the system's fonts, which are none but those that a test adds."""
    paths = []
    bundled = [font for font in font_manager.fontManager.ttflist if "mpl-data" in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", bundled)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: paths)
    forget_fonts()
    yield paths
    forget_fonts()


def make_font(path, letters):
    """Write a font in which each of some letters is a triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((400, 700))
    pen.lineTo((800, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "triangle"], pen.glyph())
    builder = FontBuilder(1000)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(dict.fromkeys(map(ord, letters), "triangle"))
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (900, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Triangles", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


def drawn_without_boxes(ax):
    """Draw a picture, with a missing letter as an error, and return the labels of its points."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ax.figure.savefig(io.BytesIO(), format="png", dpi=60)
    return {label for labels in ax.findobj(PointLabels) for label in labels.placed}


def test_a_font_installed_later_is_found_and_other_names_are_numbered(installed, tmp_path):
    (tmp_path / "broken.ttf").write_text("no font")
    installed += [str(tmp_path / "broken.ttf"), make_font(tmp_path / "triangles.ttf", CHINESE)]
    instance = tiny(names=[THAI, f"{CHINESE} 7", THAI, "Пекарня"])
    instance = instance.replace(fleet=[VehicleType(name=CHINESE, capacity=9)])
    ax = plot_routes(instance, [[3, 2, 1]], vehicles=[1], title=f"{CHINESE} {THAI}")
    assert drawn_without_boxes(ax) == {"Depot", f"{CHINESE} 7", "#2", "Пекарня"}
    assert ax.get_title("left") == f"{CHINESE} ?"
    assert "#2: vehicle 1, stop 2" in " ".join(ax.texts[-1].get_text().split())
    assert drawn_without_boxes(plot_timeline(instance, [[2, 1]])) == {f"{CHINESE} 7", "#2"}
    levels = plot_stock_levels(instance, np.zeros(3))
    drawn_without_boxes(levels)
    assert levels.get_yticklabels()[1].get_text() == "#2"


@pytest.mark.parametrize("name", ["מכולת", "مخبز", "ຮ້ານ"])
def test_a_script_that_needs_shaping_is_drawn_only_if_matplotlib_shapes(name, monkeypatch):
    monkeypatch.setattr(fonts, "SHAPES_TEXT", True)
    assert fonts.can_draw(name)
    monkeypatch.setattr(fonts, "SHAPES_TEXT", False)
    assert not fonts.can_draw(name)


def test_a_word_is_never_joined_from_two_fonts(installed, tmp_path):
    installed.append(make_font(tmp_path / "triangles.ttf", "\u08a0"))  # an Arabic letter
    assert not fonts.can_draw("مخبز\u08a0")


def test_accents_are_composed_and_joiners_kept(monkeypatch):
    monkeypatch.setattr(fonts, "SHAPES_TEXT", False)
    assert plain("Cafe\u0301 a\u200cb") == "Café a\u200cb"


def test_a_crowd_of_named_stops_is_numbered_in_the_order_of_driving():
    crowd = tiny(
        coordinates=[(node % 7, node // 7) for node in range(43)],
        names=[f"Shop {node}" for node in range(43)],
        capacity=9,
        demand=np.ones((2, 42)),
    )
    labels = drawn_without_boxes(plot_routes(crowd, [range(42, 0, -1)]))
    assert labels == {"Shop 0", *map(str, range(1, 43))}


@pytest.mark.parametrize(("unit", "degree"), [("miles", 69.1), ("metres", 111_195), ("km", 111.2)])
def test_a_map_of_the_globe_is_in_the_unit_of_the_distances(unit, degree):
    instance = tiny(
        coordinates=[(0, 0), (0, 1), (0, 0.5), (0.1, 0)],
        geographic=True,
        presentation=Presentation(distance_unit=unit),
    )
    ax = plot_routes(instance, [[1]])
    assert ax.get_ylabel() == f"{unit} north of the depot"
    assert ax.dataLim.height == pytest.approx(degree, rel=1e-3)

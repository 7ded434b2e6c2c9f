"""What the pictures show. test_files.py and test_measuring.py test that --plot writes them."""

import subprocess
import sys
from dataclasses import replace

import pytest
from matplotlib.figure import Figure

import engine
from engine.cli import plots

from support import ROOT

pytestmark = pytest.mark.slow


def drawn(result, name="g"):
    figure = Figure(figsize=(8, 5.5), layout="constrained")
    plots.draw_levels(figure, name, result)
    figure.draw_without_rendering()
    return figure


def level_ticks(axes):
    low, high = axes.get_xlim()
    return [tick for tick in axes.get_xticks() if low <= tick <= high]


def test_an_isolated_source_has_one_narrow_bar_and_whole_levels():
    sizes, times = drawn(engine.run(engine.Graph.from_edges([1], [2]), 0, trace=True)).axes
    assert [bar.get_height() for bar in sizes.patches] == [1]
    assert level_ticks(times) == [0, 1, 2, 3]


@pytest.mark.parametrize(("max_depth", "heights"), [(0, [1]), (1, [0, 4])])
def test_the_level_at_max_depth_is_drawn_though_not_expanded(max_depth, heights):
    result = engine.run(engine.generate.star(5), 0, max_depth=max_depth, trace=True)
    bars = drawn(result).axes[0].containers[-1]
    assert (bars.get_label(), list(bars.datavalues)) == ("not expanded", heights)


def test_one_slow_level_of_a_deep_search_stays_visible():
    result = engine.run(engine.generate.chain(4000), strategy="top-down", trace=True)
    result.steps[1234] = replace(result.steps[1234], seconds=99)
    times = drawn(result).axes[1]
    heights, edges, _ = times.patches[0].get_data()
    assert (heights.max(), *edges[heights.argmax() :][:2]) == (99_000, 1229.5, 1239.5)
    assert "largest of 10 levels" in times.get_xlabel()


def test_a_long_name_keeps_both_ends_within_the_picture():
    figure = drawn(engine.run(engine.generate.chain(3), trace=True), "$a" + "W" * 200 + "$.csv")
    [title] = figure.texts
    name = title.get_text().splitlines()[0]
    assert (name[:3], name[-6:]) == ("$aW", "W$.csv")
    assert title.get_window_extent().width < figure.bbox.width


def test_the_speed_chart_draws_names_as_text_and_leaves_room_for_the_points(tmp_path):
    times = {name: {"engine": 1, "SciPy": 3} for name in (r"$\bad$", "x" * 200)}
    script = f"import sys, bench.chart; bench.chart.draw_chart({times}, sys.argv[1])"
    # Matplotlib warns if the names squeeze the axes away.
    command = [sys.executable, "-W", "error:constrained", "-c", script, tmp_path / "chart.svg"]
    subprocess.run(command, cwd=ROOT, check=True)
    picture = (tmp_path / "chart.svg").read_text()
    assert all(f">{text}<" in picture for text in (r"$\bad$", "1x", "10x"))
    assert "x" * 30 not in picture

"""The pictures that --plot draws."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

import engine
from engine.backends.switch import spelled
from engine.cli.destination import refuse_to_replace
from engine.cli.display import printable
from engine.io.atomic import replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NOT_EXPANDED = "not expanded"  # the last level, if max_depth ended the search
_COLOURS = {"top-down": "#0072B2", "bottom-up": "#D55E00", _NOT_EXPANDED: "#999999"}
_SUFFIXES = (".png", ".svg", ".pdf")
_MOST_BARS = 100  # more levels are drawn as a filled outline
_MOST_COLUMNS = 400  # of that outline; a narrower column would fall between the pixels
_FEWEST_LEVELS = 4  # that the axis has room for, so that one bar does not fill the picture
_LONGEST_NAME = 45  # characters, which fit the figure's width however wide they are


@contextmanager
def figure_file(path: Path | None, graph_name: str) -> Iterator["Figure | None"]:
    """Yield a figure, and save it if the block succeeds. Without a path, yield None.

    A bad path or a missing Matplotlib fails before the block, and so before a long load.
    """
    if path is None:
        yield None
        return
    if path.suffix.lower() not in _SUFFIXES:
        raise engine.GraphError(f"{path}: the name must end in one of {', '.join(_SUFFIXES)}")
    refuse_to_replace(path, graph_name)
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise engine.EngineError("--plot needs Matplotlib: install the plot extra") from None
    with replacing(path) as file:
        yield (figure := Figure(figsize=(8, 5.5), dpi=130, layout="constrained"))
        with warnings.catch_warnings():
            # The title has the graph's file name, for which the font may lack characters.
            warnings.filterwarnings("ignore", "Glyph")
            figure.savefig(file, format=path.suffix[1:].lower())


def shortened(name: str, length: int) -> str:
    """A name that is safe to draw. A long one loses its middle, since both ends tell it apart."""
    name, kept = printable(name), (length - 1) // 2
    return name if len(name) <= length else f"{name[:kept]}…{name[-kept:]}"


def _set_title(figure: "Figure", graph_name: str, rest: str) -> None:
    figure.suptitle(f"{shortened(Path(graph_name).name, _LONGEST_NAME)}\n{rest}", parse_math=False)


def draw_levels(figure: "Figure", graph_name: str, result: engine.Result) -> None:
    from matplotlib.ticker import MaxNLocator, NullFormatter

    steps, frontiers = result.steps or [], result.level_sizes
    num_levels = len(frontiers)
    num_unexpanded = num_levels - len(steps)
    directions = np.array([step.direction for step in steps] + [_NOT_EXPANDED] * num_unexpanded)
    milliseconds = np.array([1e3 * step.seconds for step in steps] + [0] * num_unexpanded)
    levels_per_column = -(-num_levels // _MOST_COLUMNS)

    sizes, times = figure.subplots(2, sharex=True)
    for direction in _COLOURS:
        if (chosen := directions == direction).any():
            _draw_columns(sizes, frontiers * chosen, levels_per_column, direction)
            _draw_columns(times, milliseconds * chosen, levels_per_column, direction)
    figure.legend(*sizes.get_legend_handles_labels(), loc="outside lower center", ncols=3)

    sizes.set(yscale="log", ylim=(0.7, max(10, 1.5 * frontiers.max())))
    sizes.set_ylabel("frontier (vertices)")
    sizes.yaxis.set_major_formatter("{x:,.0f}")
    sizes.yaxis.set_minor_formatter(NullFormatter())
    grouping = f" (each column shows the largest of {levels_per_column:,} levels)"
    times.set(xlabel="level" + grouping * (levels_per_column > 1), ylabel="time (ms)")
    times.set(xlim=(-0.6, max(num_levels, _FEWEST_LEVELS) - 0.4), ylim=(0, None))
    times.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
    times.xaxis.set_major_formatter("{x:,.0f}")
    plan = result.plan
    summary = f"{result.num_reached:,} reached, {plan.device} {plan.strategy}"
    _set_title(figure, graph_name, f"{summary}, {1e3 * result.seconds:,.2f} ms")


def _draw_columns(
    axes: "Axes", heights: NDArray[np.number], levels_per_column: int, direction: str
) -> None:
    """`heights` is by level, and 0 for the levels that went in another direction."""
    colour = _COLOURS[direction]
    if len(heights) <= _MOST_BARS:
        axes.bar(np.arange(len(heights)), heights, color=colour, label=direction)
        return
    firsts = np.arange(0, len(heights), levels_per_column)
    edges = np.append(firsts, len(heights)) - 0.5
    tallest = np.maximum.reduceat(heights, firsts)
    axes.stairs(tallest, edges, fill=True, color=colour, label=direction)


def draw_tuning(figure: "Figure", graph_name: str, tuning: engine.Tuning) -> None:
    axes = figure.subplots()
    labels = {
        "frontier": "FrontierRatio: frontier's vertices / all vertices",
        "edge": "EdgeRatio: frontier's arcs / all arcs",
        "beamer": "Beamer: frontier's arcs / unvisited arcs = 1 / alpha, at the best beta",
    }
    # Curves often coincide, so each is thinner than the one under it.
    for (family, curve), width in zip(tuning.curves.items(), (6, 3, 1.2), strict=True):
        ratios, seconds = np.array(curve).T
        axes.plot(ratios, 1e3 * seconds, label=labels[family], linewidth=width)
    for name, style in ("default", "--"), ("best possible", ":"):
        axes.axhline(1e3 * tuning.predicted[name], color="black", linestyle=style, label=name)
    axes.set(xscale="log", xlabel="ratio above which a level goes bottom-up")
    axes.set(
        ylim=(0, 4e3 * tuning.predicted["default"]), ylabel="predicted time of the levels (ms)"
    )
    figure.legend(loc="outside lower center", ncols=2, fontsize="small")
    _set_title(figure, graph_name, f"{tuning.device}, best rule {spelled(tuning.best)}")

"""The README's picture."""

from pathlib import Path

from engine.cli.plots import shortened

_PEERS = {"GAP": "#0072B2", "SciPy": "#D55E00", "NetworKit": "#009E73", "igraph": "#CC79A7"}
_MARKERS = "osD^"
_LONGEST_NAME = 25


def draw_chart(times: dict[str, dict[str, float]], path: Path) -> None:
    """`times` is by graph and contender."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullFormatter

    figure = Figure(figsize=(7.5, 1.3 + 0.27 * len(times)), layout="constrained")
    axes = figure.subplots()
    for (peer, colour), marker in zip(_PEERS.items(), _MARKERS, strict=True):
        points = [
            (row[peer] / row["engine"], at) for at, row in enumerate(times.values()) if peer in row
        ]
        if points:
            ratios, places = zip(*points, strict=True)
            axes.scatter(ratios, places, color=colour, marker=marker, label=peer, zorder=3)
    axes.axvline(1, color="black")
    axes.set(xscale="log", xlabel="times as long as bfs-engine takes on a prepared graph")
    axes.set_xlim(right=max(12, axes.get_xlim()[1]))  # so that there is a second tick, at 10x
    names = [shortened(name, _LONGEST_NAME) for name in times]
    axes.set_yticks(range(len(times)), names, parse_math=False)
    axes.xaxis.set_major_formatter("{x:g}x")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_ylim(len(times) - 0.5, -0.5)
    axes.grid(color="0.9")
    figure.legend(loc="outside upper center", ncols=len(_PEERS), frameon=False)
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path)

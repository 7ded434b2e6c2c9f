"""bfs-engine info"""

from typing import Any

import click
import numpy as np
from numpy.typing import NDArray

from cpu_omp.runtime.threads import default_threads
from engine.cli import display, inputs, reading_report
from engine.graph import storage_of
from engine.graph.csr import arc_blocks
from engine.support import checks, memory


@click.command(epilog=inputs.GRAPH_HELP)
@display.json_option
@inputs.graph_argument
@inputs.graph_options
def info(as_json: bool, **graph_options: Any) -> None:
    """Describe GRAPH: its format, direction, sizes and degrees."""
    graph, how_read = inputs.open_with_facts(**graph_options)
    purpose = f"{graph_options['name']}: counting the degrees of {graph.num_vertices:,} vertices"
    memory.require((3 * graph.indptr.itemsize + 3) * graph.num_vertices, purpose)
    out_degrees = np.diff(graph.indptr)
    symmetric = storage_of(graph).is_symmetric(default_threads())
    in_degrees = out_degrees if symmetric else np.zeros_like(out_degrees)
    loops = 0
    for sources, targets in arc_blocks(storage_of(graph).outgoing):
        loops += int(np.count_nonzero(sources == targets))
        if not symmetric:
            np.add.at(in_degrees, targets, in_degrees.dtype.type(1))

    def describe(degrees: NDArray[np.signedinteger]) -> dict[str, Any]:
        return {
            "min": int(degrees.min()),
            "median": float(np.median(degrees)),
            "mean": graph.num_arcs / graph.num_vertices,
            "max": int(degrees.max()),
            "max_vertex": graph.labels[int(degrees.argmax())],
        }

    facts: dict[str, Any] = {
        "graph": graph_options["name"],
        **how_read,
        "directed": graph.directed,
        "symmetric": symmetric,
        "num_vertices": graph.num_vertices,
        "num_arcs": graph.num_arcs,
        "num_loops": loops,
        "num_isolated": int(np.count_nonzero((out_degrees == 0) & (in_degrees == 0))),
        "bytes": graph.indptr.nbytes + graph.indices.nbytes,
        "out_degree": describe(out_degrees),
        "in_degree": describe(in_degrees),
    }
    if as_json:
        display.print_json(facts)
    else:
        _print_facts(facts, graph.labels._brief())


def _print_facts(facts: dict[str, Any], labels: str) -> None:
    def degrees(key: str) -> str:
        text = "min {min:,}, median {median:,.10g}, mean {mean:,.1f}, max {max:,}".format(
            **facts[key]
        )
        return f"{text} at vertex {checks.show(facts[key]['max_vertex'])}"

    direction = reading_report.describe_direction(facts)
    if facts["directed"] and facts["symmetric"]:
        direction += ", but every arc has its reverse"
    fields = {
        "graph": facts["graph"],
        "format": reading_report.describe_format(facts),
        "direction": direction,
        "vertices": "{num_vertices:,}, of which {num_isolated:,} isolated".format(**facts),
        "labels": labels,
        "arcs": "{num_arcs:,}, of which {num_loops:,} loops".format(**facts),
        "memory": display.size(facts["bytes"]),
    }
    if facts["symmetric"]:
        fields["degree"] = degrees("out_degree")
    else:
        fields |= {"out-degree": degrees("out_degree"), "in-degree": degrees("in_degree")}
    display.print_fields(fields)

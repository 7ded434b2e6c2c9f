"""LDBC Graphalytics: NAME.v lists the vertices, NAME.e the edges, NAME.properties the direction."""

import re
from itertools import chain

import numpy as np

from cpu_omp.parsing.layout import LineLayout
from engine.errors import GraphError
from engine.graph import Graph, from_numbered_edges
from engine.io import lines
from engine.io.ids import EdgeBlock, collect_edges
from engine.io.options import LoadOptions
from engine.io.source import COMPRESSIONS, Source, split_suffixes
from engine.io.text import Text

_UNDIRECTED = re.compile(rb"^[^#\n]*\.directed\s*=\s*false\b", re.IGNORECASE | re.MULTILINE)


def partner(source: Source, suffix: str) -> Source | None:
    """The file beside this one with the same stem and this suffix, compressed or not."""
    stem = split_suffixes(source.file_name)[0]
    found = (source.neighbour(stem + suffix + packing) for packing in ("", *COMPRESSIONS))
    return next(filter(None, found), None)


def read(text: Text, options: LoadOptions) -> Graph:
    wanted = ".e" if text.source.suffix == ".v" else ".v"
    if (other := partner(text.source, wanted)) is None:
        raise GraphError(f"{text.name}: an LDBC graph needs the {wanted} file beside this one")
    pair = text, Text(other, options.encoding)
    vertex_text, edge_text = pair if wanted == ".e" else pair[::-1]

    lengths, fields = lines.read_all(vertex_text, LineLayout(b"#%", stride=1))
    if len(lengths) and lengths.max() > 1:
        raise GraphError(f"{vertex_text.name}: a line has {lengths.max()} ids instead of one")
    parts = (EdgeBlock(*ends) for ends in lines.parsed_blocks(edge_text, LineLayout(b"#%")))
    edges = collect_edges(text.name, chain(parts, [EdgeBlock.of_vertices(fields)]), relabel=True)
    for stray in np.setdiff1d(np.asarray(edges.labels), fields)[:1]:
        raise GraphError(f"{edge_text.name}: vertex {stray} is not in {vertex_text.name}")

    properties = partner(text.source, ".properties")
    declared = not (
        properties and _UNDIRECTED.search(b"\n".join(Text(properties, None).sample.lines))
    )
    return from_numbered_edges(edges, options.direction(declared))

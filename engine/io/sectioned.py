"""Refuses by name some formats that are not read, and that would pass for edge lists."""

import re
from typing import NamedTuple

from engine.errors import GraphError
from engine.io.text import Text


class _Foreign(NamedTuple):
    name: str
    mark: re.Pattern[bytes]  # at the start of the file, after any comments
    remedy: str


_COMMENTS = rb"(?:\s*+[#!][^\n]*+)*+\s*+"
_FOREIGN = [
    _Foreign(
        "GDF",
        re.compile(rb"(?i)%b(?:node|edge)def>" % _COMMENTS),
        "export it from Gephi as GEXF, or keep only the lines after `edgedef>`",
    ),
    _Foreign(
        "GFA",
        re.compile(
            rb"%b(?:H\t\w\w:[A-Za-z]:|S\t\S+\t(?:\d+\t)?(?:\*|[ACGTNacgtn]+)\s(?s:.*)^[LE]\t"
            rb"|S\t\S+\t[ACGTNacgtn]{20}|L\t\S+\t[-+]\t\S+\t[-+]\t)" % _COMMENTS,
            re.MULTILINE,
        ),
        """write its links as an edge list, with awk '$1 == "L" {print $2, $4}'""",
    ),
    _Foreign(
        "OBO",
        re.compile(rb"%b(?:format-version:|\[Term\]\s+id:)" % _COMMENTS),
        "read it with obonet.read_obo, whose NetworkX graph can be searched as it is",
    ),
    _Foreign(
        "UCINET DL",
        re.compile(rb"(?i)%bdl\b[\s,]*+(?:n[rcm]?\s*=|n\s+\d|format\b)" % _COMMENTS),
        "export it from Gephi as GEXF, or from UCINET as Pajek",
    ),
]
_TGF_REMEDY = "keep only the lines after the `#`, or export it from yEd as GraphML"


def refuse(text: Text) -> None:
    lines = text.sample.lines
    start = b"\n".join([*lines, text.sample.cut_line])
    found = [(each.name, each.remedy) for each in _FOREIGN if each.mark.match(start)]
    if _is_tgf(lines, text.source.suffix, text.sample.is_whole):
        found.append(("TGF", _TGF_REMEDY))
    for name, remedy in found:
        raise GraphError(
            f"{text.name}: it is {name}, which cannot be read; {remedy}. "
            'If it is an edge list after all, pass format="edgelist"'
        )


def _is_tgf(lines: list[bytes], suffix: str, is_whole: bool) -> bool:
    """A line for each vertex and its name, then a lone #, then edges between those vertices."""
    if b"#" not in lines:
        return suffix == ".tgf" and not is_whole
    middle = lines.index(b"#")
    nodes, edges = (
        [line.split() for line in part if line.strip()[:1] not in b"#%"]
        for part in (lines[:middle], lines[middle:])
    )
    ids = {node[0] for node in nodes}
    if suffix == ".tgf":
        return bool(nodes)
    names = {cell for node in nodes for cell in node[1:2]}
    is_list_of_nodes = len(ids) == len(nodes) and not names & ids
    return is_list_of_nodes and bool(edges) and all(ids >= set(edge[:2]) for edge in edges)

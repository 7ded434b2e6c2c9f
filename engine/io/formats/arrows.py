"""Edges as people type them: `a -> b`, `a <- b`, `a <-> b` or `a -- b` on each line."""

import re

from engine.graph import from_numbered_edges
from engine.io.options import LoadOptions
from engine.io.reading import Reading
from engine.io.table.named_arcs import NamedArcs, content_lines
from engine.io.table.sample import sample_lines, without_comments
from engine.io.text import Text
from engine.layout import kinds
from engine.layout.names import named_ends
from engine.support import checks

_ARROW = re.compile(r"(<[-=]{1,3}>|[-=]{1,3}>|<-{1,3}|---?|[→←↔])")
_BOTH_WAYS = re.compile(r"<.*>|↔")
_BACKWARDS = re.compile(r"<-+|←")
# An arrow with blanks or delimiters round it, after an id that is not itself two columns.
_SET_APART = re.compile(
    rf'(?![-+.\d]++ ++[-+.\d]++ )("[^"]*"|[^\t,;|"]+?)([ \t,;|]++){_ARROW.pattern}[ \t,;|]++(\S.*)'
)
_JOINED = re.compile(rf"([^\s,;|]+?)(){_ARROW.pattern}([^\s,;|]+;?)")
_ATTRIBUTES = re.compile(r"(?:\s++(?:\[[^\[\]]*+\]|\{.*\}|#.*|:\s.*))?\s*+;?$")
_MAX_LINE = 1 << 13  # the patterns above take more than linear time


def recognizes(lines: list[str]) -> bool:
    if not lines or named_ends(re.split(r"[\t,;|]", lines[0])):
        return False
    return 2 * sum(_match(line) is not None for line in lines) > len(lines)


def read(text: Text, options: LoadOptions) -> Reading:
    sample = filter(None, map(_match, without_comments(sample_lines(text))))
    ids_have_blanks = any(" " in found[1] and found[1][0] != '"' for found in sample)
    arcs, has_edges, is_one_way = NamedArcs(), False, False
    for line in content_lines(text):
        if (found := _match(line)) is None:
            if has_edges and len(line.split()) > 1:
                raise text.error(f"expected an edge such as 'a -> b' in {checks.show(line)}")
            if has_edges:  # above the first edge, it is a title
                arcs.add(line.strip().removesuffix(";").strip('"'), [])
            continue
        source, arrow = found[1].strip('"'), found[3]
        targets = _targets(text, found, ids_have_blanks)
        if not has_edges and named_ends([source, *targets]):
            continue
        has_edges = True
        is_plain_line = not arrow.strip("-")
        is_two_way = is_plain_line or _BOTH_WAYS.fullmatch(arrow) is not None
        is_one_way |= not is_two_way
        is_backwards = _BACKWARDS.fullmatch(arrow) is not None
        if not is_backwards:
            arcs.add(source, targets)
        if is_backwards or (is_two_way and not (is_plain_line and options.directed)):
            for target in targets:
                arcs.add(target, [source])
    graph = from_numbered_edges(arcs.numbered(text.name, options), options.direction(is_one_way))
    return Reading(graph, direction="by the arrows")


def _match(line: str) -> re.Match[str] | None:
    """Its groups are the source, what follows it, the arrow, and the rest of the line."""
    if len(line) > _MAX_LINE or not _ARROW.search(line):
        return None
    return _SET_APART.fullmatch(line.strip()) or _JOINED.fullmatch(line.strip())


def _targets(text: Text, found: re.Match[str], ids_have_blanks: bool) -> list[str]:
    """One id, or several between commas. A weight or attributes may follow."""
    source, gap, _, rest = found.groups()
    if quoted := re.fullmatch(r'"([^"]+)"([^"]*)', rest):
        return [quoted[1]]
    if delimiter := gap.strip(" ")[:1]:
        return [rest.split(delimiter)[0].strip()]
    rest = _ATTRIBUTES.sub("", rest, 1)
    if kinds.is_integer(source):
        rest = rest.partition(":")[0]  # 0->1:A has a label or a weight
    if _ARROW.search(rest) and (not gap or any(map(_ARROW.fullmatch, rest.split()))):
        raise text.error(f"{checks.show(found[0])} has several arrows; write an edge on each line")
    targets = [target.strip(' "') for target in rest.split(",") if target.strip(' "')]
    last = re.split("[ ,]+", rest)[-1]
    is_weight = kinds.is_number(last) and (kinds.is_word(source) or not kinds.is_integer(last))
    if is_weight and last != rest and not (ids_have_blanks and len(targets) == 1):
        targets = [rest.removesuffix(last).strip(" ,")]
    if not targets or not (ids_have_blanks or all(len(each.split()) == 1 for each in targets)):
        raise text.error(
            f"{checks.show(rest)} could be one id or several; quote it, or put commas between them"
        )
    return targets

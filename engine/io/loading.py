"""Opens a graph file."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from importlib import import_module
from typing import IO, BinaryIO, NamedTuple

from engine.errors import GraphError
from engine.graph import Graph
from engine.io import archives, detection, out_of_memory, part_files, sectioned
from engine.io.formats.text_tables import table_format
from engine.io.open_file import OpenFile
from engine.io.options import LoadOptions, check_load_options
from engine.io.reading import Reading
from engine.io.source import Progress, Source, naming_read_errors, open_path, open_stream
from engine.io.table import brackets
from engine.io.text import Text
from engine.support import checks
from engine.support.translating import translating


class _Format(NamedTuple):
    module: str
    is_text: bool  # its reader takes a Text, which gives lines, and not a Source
    options: tuple[str, ...] = ()  # besides `directed`, `relabel`, and `encoding` for text


FORMATS = {
    "edgelist": _Format("edge_list", True, ("columns", "header", "delimiter", "ids", "bipartite")),
    "adjacency": _Format("adjacency", True, ("ids",)),
    "matrix": _Format("matrix", True, ("header", "delimiter", "ids")),
    "sif": _Format("sif", True, ("ids",)),
    "arrows": _Format("arrows", True, ("ids",)),
    "ldbc": _Format("ldbc", True),
    "mtx": _Format("matrix_market", True),
    "metis": _Format("metis", True),
    "dimacs": _Format("dimacs", True),
    "ligra": _Format("ligra", True),
    "bipartite": _Format("konect_bipartite", True),
    "gml": _Format("gml", True, ("names",)),
    "pajek": _Format("pajek", True, ("names",)),
    "dot": _Format("dot", True, ("names",)),
    "json": _Format("node_link", True, ("names", "columns", "bipartite")),
    "graph6": _Format("graph6", True),
    "graphml": _Format("graphml", False, ("encoding", "names")),
    "gexf": _Format("gexf", False, ("encoding", "names")),
    "xlsx": _Format("xlsx", False, ("columns", "header", "ids", "sheet", "bipartite")),
    "npy": _Format("npy", False, ("columns",)),
    "mat": _Format("matlab", False, ("columns", "sheet")),
    "parquet": _Format("parquet", False, ("columns", "bipartite")),
    "npz": _Format("npz", False),
    "bfsg": _Format("bfsg", False),
    "csrbin": _Format("csrbin", False),
    "sg": _Format("sg", False),
    "cs149": _Format("cs149", False),
}


class Opened(NamedTuple):
    format: str
    content: Source | Text

    def read(self, options: LoadOptions) -> Graph:
        return self.reading(options).graph

    def reading(self, options: LoadOptions) -> Reading:
        module = import_module(f"engine.io.formats.{FORMATS[self.format].module}")
        found: Graph | Reading = module.read(self.content, options)
        return Reading(found) if isinstance(found, Graph) else found


def load(
    path: str | os.PathLike[str] | IO[str] | IO[bytes],
    *,
    format: str | None = None,
    directed: bool | None = None,
    relabel: bool = True,
    columns: Sequence[int | str] | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    ids: str | None = None,
    encoding: str | None = None,
    names: str | None = None,
    sheet: str | None = None,
    bipartite: bool = False,
) -> Graph:
    """Read a graph from a file, in any of the formats that docs/formats.md lists.

    Whatever is left as None is told from the content. Weights and other attributes are ignored.
    Where a reading is plausible but not certain, an InputWarning names the doubt.

    Args:
        path: A file, which may be compressed or the one graph in a zip or tar archive; a folder
            of part files such as Spark writes; or an open file, which is read on and left open.
        format: A name from docs/formats.md, such as "edgelist", "mtx" or "metis".
        directed: True takes each edge as one arc, and False as two. By default it is as the file
            declares, edge by edge where the format allows that, and else True.
        relabel: For edge lists: the vertices are the ids that occur, not all from 0 to the largest.
        columns: For edge lists: the source's and the target's column, by name or counted from 0.
        header: For edge lists: whether the first row names the columns.
        delimiter: For edge lists: what parts the columns. A space means any spaces and tabs.
        ids: For edge lists: "integer" or "text".
        encoding: For text that is not UTF-8 and has no byte-order mark.
        names: For formats that list their nodes: the attribute to label them by, such as "label".
            A name that is repeated or missing gets the node's id added, with a warning.
        sheet: The name of a workbook's sheet, or of a .mat file's variable.
        bipartite: For edge lists: each column has vertices of its own, so that the id 7 is "L7"
            in the first and "R7" in the second. The graph is then undirected by default.

    Returns:
        A Graph whose labels are the file's ids or names. Some binary formats are mapped, not
        copied, and such a file must not be changed in place while the graph is in use.

    Raises:
        GraphError: The file is unreadable, damaged, ambiguous or past a limit, or an option does
            not apply to its format. The message names the file, and the line if there is one.
        CapacityError: The graph does not fit in memory.

    Examples:
        >>> import engine, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "tasks.dot")
        ...     _ = path.write_text("digraph { wake -> wash -> dress }")
        ...     graph = engine.load(path)
        >>> engine.run(graph, "wash").to_dict()
        {'wash': 0, 'dress': 1}
    """
    options = check_load_options(
        directed, relabel, columns, header, delimiter, ids, encoding, names, sheet, bipartite
    )
    if isinstance(path, str | bytes | os.PathLike) or not hasattr(path, "read"):
        name, stream = checks.path(path), None
    else:
        stream = OpenFile(path, encoding)
        name = stream.name
    with opened(name, format, options, stream) as file:
        return file.read(options)


@translating
def opened(
    name: str,
    format: str | None,
    options: LoadOptions,
    stream: BinaryIO | OpenFile | None = None,
    progress: Progress | None = None,
    block_bytes: int = 0,
) -> Iterator[Opened]:
    """The file of this name, or else the stream, unpacked and with its format known."""
    if format is not None and (not isinstance(format, str) or format not in FORMATS):
        raise GraphError(f"format must be one of {', '.join(FORMATS)}, not {checks.show(format)}")
    with naming_read_errors(name), out_of_memory.naming(name, "reading"), ExitStack() as cleanup:
        encoding = options.encoding
        if stream is not None:
            source = open_stream(name, stream, cleanup, progress)
        elif os.path.isdir(name):
            source = part_files.open_folder(name, cleanup, encoding, progress)
            encoding = None  # the parts' text has been decoded
        else:
            source = open_path(name, cleanup, progress)
        source = archives.unpacked(source.decompressed())
        format = format or detection.binary_format(source, encoding)
        content: Source | Text = source
        if format is None or FORMATS[format].is_text:
            content = Text(source, encoding, block_bytes)
            if format in (None, "edgelist", "matrix") and brackets.has_bracketed_rows(content):
                content = brackets.Unbracketed(content)
            format = format or _text_format(content, options)
        _check_options_apply(name, format, options)
        yield Opened(format, content)


def _text_format(text: Text, options: LoadOptions) -> str:
    format = detection.text_format(text)
    if format == "edgelist" and options.columns is None:
        sectioned.refuse(text)
    # A METIS or LDBC file can also be a valid edge list. An edge-list option makes it one.
    is_open = format in ("metis", "ldbc")
    if is_open and options.given() & {*FORMATS["edgelist"].options}:
        format = "edgelist"
    is_table = format == "edgelist" or (format == "metis" and text.source.suffix == ".adjlist")
    return table_format(text, options) if is_table else format


def _check_options_apply(name: str, format: str, options: LoadOptions) -> None:
    known = {
        "directed",
        "relabel",
        *FORMATS[format].options,
        *["encoding"] * FORMATS[format].is_text,
    }
    for option in sorted(options.given() - known):
        raise GraphError(f"{name}: the option {option} does not apply to {format} files")

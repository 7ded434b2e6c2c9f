"""Finds the one graph in a zip or tar archive."""

import re
import tarfile
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath
from typing import Any

from engine.errors import GraphError
from engine.io import detection, zip_members
from engine.io.expansion import STEP_BYTES
from engine.io.formats import xlsx
from engine.io.source import HEAD_BYTES, Source, split_suffixes
from engine.support import checks

# What publishers and operating systems pack beside a graph.
_COMPANION = re.compile(
    r"(^|/)(\.[^/.]|__MACOSX/|readme[^/]*$|(licen[cs]e|citation|copying)(\.\w+)?$|(meta|ent|rel)\.)"
    r"|\.(md|html?|pdf|properties|bib)$|(?-i:-(BFS|CDLP|LCC|PR|SSSP|WCC))$",
    re.IGNORECASE,
)


def unpacked(source: Source) -> Source:
    """The graph in an archive, or the source itself if it is none. Nothing is extracted to disk."""
    if source.head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = zip_members.open_archive(source)
        names = [name for name in archive.namelist() if name[-1:] not in "/"]
        if "xl/workbook.bin" in names or {"mimetype", "content.xml"} <= set(names):
            raise GraphError(f"{source.name}: of spreadsheets, only .xlsx and CSV can be read")
        is_npz = bool(names) and all(name.endswith(".npy") for name in names)
        if is_npz or xlsx.WORKBOOK in names:  # formats that are zip files themselves
            return source
        open_member = partial(zip_members.open_member, source, archive)
        return _open_graph(source, names, open_member)
    if source.head[257:263] in (b"ustar\0", b"ustar "):
        tar = source.cleanup.enter_context(tarfile.TarFile(fileobj=source.as_seekable()))
        # Metered even if not compressed, since a sparse member can unpack to any size.
        return _open_graph(
            source,
            _list_tar(source, tar),
            lambda name: source.expansion.metered(tar.extractfile(name)),
        )
    return source


def _list_tar(source: Source, tar: tarfile.TarFile) -> list[str]:
    """The names of the files in it.

    Listing a compressed tar unpacks every member. A binary graph may expand more than other
    files, so its header is read here to raise the limit, before the listing skips over its arrays.
    """
    names = []
    for member in tar:
        if member.isfile():
            names.append(member.name)
            if member.size > STEP_BYTES and (file := tar.extractfile(member)):
                declared = detection.declared_rows(file.read(HEAD_BYTES))
                for rows in declared.values():
                    if rows.file_size == member.size:
                        source.expansion.allow_rows(rows.num_vertices, rows.num_arcs)
    return names


def _open_graph(archive: Source, names: list[str], open_member: Callable[[str], Any]) -> Source:
    chosen = PurePosixPath(_choose(archive.name, names))
    members = {PurePosixPath(name): name for name in names}

    def neighbour(file_name: str) -> Source | None:
        if (member := members.get(chosen.with_name(file_name))) is None:
            return None
        try:
            stream = archive.cleanup.enter_context(open_member(member))
        except (RuntimeError, ValueError) as error:  # encrypted, damaged, or of an unknown method
            raise GraphError(f"{archive.name}: cannot be read: {error}") from None
        name = f"{archive.name}, member {checks.show(member)}"
        return Source(
            name, stream, archive.cleanup, archive.expansion, neighbour, None, file_name
        ).decompressed()

    if not chosen.name or (found := neighbour(chosen.name)) is None:
        raise GraphError(f"{archive.name}: its member has no name")
    return found


def _choose(archive: str, names: list[str]) -> str:
    """The one member that is a graph: no README or the like, and no side file of another."""
    candidates = [name for name in names if len(names) == 1 or not _COMPANION.search(name)]
    parts = {name: split_suffixes(name)[:2] for name in candidates}
    # An LDBC vertex file goes with its edges, and SuiteSparse's NAME_extra files with NAME.mtx.
    matrices = tuple(f"{stem}_" for stem, suffix in parts.values() if suffix == ".mtx")
    graphs = [
        name
        for name, (stem, suffix) in parts.items()
        if not (suffix == ".v" and (stem, ".e") in parts.values())
        and not (stem.startswith(matrices) and _is_in_own_folder(stem))
    ]
    if len(graphs) != 1 or names.count(graphs[0]) > 1:
        found = f"it has {checks.show(graphs or names)}; unpack it and open one of them"
        raise GraphError(
            f"{archive}: an archive must hold one graph, and {found if names else 'it is empty'}"
        )
    return graphs[0]


def _is_in_own_folder(stem: str) -> bool:
    path = PurePosixPath(stem)
    return bool(path.parent.name) and path.name.startswith(f"{path.parent.name}_")

"""Writes a file whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from engine.errors import GraphError
from engine.support.translating import translating

drafts: set[Path] = set()  # unfinished files, which a signal handler removes before it exits


@translating
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` if the block succeeds, and else disappears."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{os.urandom(8).hex()}.part")
    try:
        if target.exists() and not target.is_file():
            raise GraphError(f"{path}: cannot be written: it is not a regular file")
        try:
            drafts.add(draft)
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
            drafts.discard(draft)
    except OSError as error:
        raise GraphError(f"{path}: cannot be written: {error.strerror or error}") from error

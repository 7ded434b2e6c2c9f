"""The outcome of tuning, and its file."""

import io
import json
import lzma
import os
import zlib
from contextlib import ExitStack
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple

from engine.backends import selection
from engine.backends.switch import Switch, parse_rule, spelled
from engine.errors import GraphError
from engine.io.atomic import replacing
from engine.io.source import RawReader, open_path
from engine.support import checks

FORMAT, VERSION = "bfs-engine tuning", 1
_MAX_FILE_BYTES = 1 << 20


class Timing(NamedTuple):
    """The mean over the sources of a search's time, and its standard error."""

    seconds: float
    spread: float


@dataclass(frozen=True)
class Tuning:
    """What `tune` found. Pass it to `run` as `tuning`.

    Attributes:
        best: The switch rule to use, which is the default unless another was clearly faster.
        device: "cpu" or "gpu".
        serial_below: On the CPU, a level with fewer vertices and arcs than this runs on one thread.
            None keeps the default.
        threads, parents: The options of the searches that were timed.
        num_vertices, num_arcs: The size of the graph.
        num_sources: How many sources were measured.
        max_depth: The level at which the searches were cut short, or None if they were whole.
        measured: The mean seconds and their standard error for "default", "tuned" and "best
            possible", from real searches on sources that played no part in choosing the rule.
        predicted: The seconds that the measured costs of single levels add up to, for
            "default", "best possible" and the best rule of each family.
        curves: For each family of rules, pairs of a threshold and its predicted seconds.

    Examples:
        >>> import engine
        >>> list(engine.tune(engine.generate.star(99), seconds=0.01).measured)
        ['default', 'tuned', 'best possible']
    """

    device: str
    best: Switch
    serial_below: int | None
    threads: int
    parents: bool
    max_depth: int | None
    num_vertices: int
    num_arcs: int
    num_sources: int
    measured: dict[str, Timing]
    predicted: dict[str, float] = field(repr=False)
    curves: dict[str, list[tuple[float, float]]] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Describe the tuning in plain values.

        Returns:
            The dict that `save` writes as JSON: the attributes, a "format" and a "version".

        Examples:
            >>> import engine
            >>> engine.tune(engine.generate.star(99), seconds=0.01).to_dict()["num_vertices"]
            99
        """
        record = {each.name: getattr(self, each.name) for each in fields(self)}
        measured = {name: timing._asdict() for name, timing in self.measured.items()}
        changed = {"best": spelled(self.best), "measured": measured}
        return {"format": FORMAT, "version": VERSION} | record | changed

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the tuning as JSON, whole or not at all.

        Args:
            path: The file, which is replaced if it exists. `run` takes this path as `tuning`.

        Raises:
            GraphError: The file cannot be written.

        Examples:
            >>> import engine, tempfile
            >>> tuning = engine.tune(engine.generate.star(99), seconds=0.01)
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     tuning.save(f"{folder}/star.json")
            ...     Tuning.load(f"{folder}/star.json").best == tuning.best
            True
        """
        with replacing(Path(checks.path(path))) as file:
            file.write(encode(self))

    @staticmethod
    def load(path: str | os.PathLike[str]) -> "Tuning":
        """Read a tuning that `save` or `bfs-engine tune -o` wrote.

        Args:
            path: The JSON file, which may be compressed.

        Returns:
            The Tuning.

        Raises:
            GraphError: The file cannot be read, is no tuning, or is of an unknown version.

        Examples:
            >>> Tuning.load("missing.json")
            Traceback (most recent call last):
            engine.errors.GraphError: missing.json: cannot be read: No such file or directory
        """
        name = checks.path(path)
        try:
            return _decode(json.loads(_read(name)))
        except OSError as error:
            raise GraphError(f"{name}: cannot be read: {error.strerror or error}") from error
        except KeyError as error:
            raise GraphError(f"{name}: the tuning lacks {error}") from None
        except GraphError as error:
            raise GraphError(f"{name}: {error}") from None
        except (ValueError, TypeError, AttributeError, RecursionError, OverflowError) as error:
            raise GraphError(f"{name}: it is no sound tuning file: {error}") from None


def encode(tuning: Tuning) -> bytes:
    return json.dumps(tuning.to_dict(), indent=1).encode() + b"\n"


def _read(name: str) -> bytes:
    """The start of the file's content, which `bfs-engine tune -o` may have compressed."""
    with ExitStack() as cleanup:
        source = open_path(name, cleanup)
        try:
            return io.BufferedReader(RawReader(source.decompressed().read)).read(_MAX_FILE_BYTES)
        except (EOFError, lzma.LZMAError, zlib.error) as error:
            raise GraphError(f"it cannot be decompressed: {error}") from None


def _decode(record: Any) -> Tuning:
    if not isinstance(record, dict) or record.get("format") != FORMAT:
        raise GraphError("it is not a tuning file")
    if record["version"] != VERSION:
        found = checks.show(record["version"])
        raise GraphError(f"it is of version {found}; this release reads version {VERSION}")
    if record["device"] not in selection.DEVICES:
        raise GraphError(f"the device {checks.show(record['device'])} is unknown")

    def limit(name: str) -> int | None:
        return None if record[name] is None else checks.whole_number(record[name], name, 0, 2**40)

    counts = ("threads", "num_vertices", "num_arcs", "num_sources")
    return Tuning(
        device=record["device"],
        best=parse_rule(record["best"]),
        serial_below=limit("serial_below"),
        parents=checks.flag(record["parents"], "parents"),
        max_depth=limit("max_depth"),
        **{name: checks.whole_number(record[name], name, 0) for name in counts},
        measured={name: Timing(**timing) for name, timing in record["measured"].items()},
        predicted={name: float(seconds) for name, seconds in record["predicted"].items()},
        curves={
            family: [(float(ratio), float(seconds)) for ratio, seconds in curve]
            for family, curve in record["curves"].items()
        },
    )

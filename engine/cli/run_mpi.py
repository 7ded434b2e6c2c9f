"""bfs-engine run --mpi"""

import zlib
from contextlib import ExitStack
from inspect import signature
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

import click
from click.core import ParameterSource

import engine
from engine import distributed
from engine.cli import inputs, plots, progress, reading_report, report
from engine.cli.display import printable
from engine.cli.output import output_table
from engine.distributed import signals
from engine.distributed.generating import generate
from engine.distributed.group import Group
from engine.graph import generated_edges
from engine.io import loading
from engine.io.options import LoadOptions
from engine.support import checks

_SEARCH_OPTIONS = ("parents", "switch", "verify")
_GENERATOR_OPTIONS = ("seed", "directed")


class _Spec(NamedTuple):
    model: generated_edges.EdgeModel
    # Of the generator's arguments. Ranks compare it, lest they build shares of different graphs.
    checksum: int


def is_first_rank() -> bool:
    """Whether this is rank 0, which alone prints."""
    try:
        return Group().rank == 0
    except engine.EngineError:
        return True


def share_usage_error(message: str) -> str:
    """Tell the other ranks of a bad option, and return the message of the lowest rank with one.

    Ranks whose options were good are waiting in the first `together` of `_search`. This call joins
    that collective, so that they fail too instead of waiting for ever.
    """
    try:
        with Group().together():
            raise engine.GraphError(message)
    except engine.GraphError as error:
        return str(error)
    except engine.DeviceError:
        return message


def run(
    name: str, labels: tuple[str, ...], options: dict[str, Any], outputs: report.Outputs
) -> None:
    context = click.get_current_context()
    given = {
        option: value
        for option, value in options.items()
        if context.get_parameter_source(option) != ParameterSource.DEFAULT
        and option not in (*_SEARCH_OPTIONS, "threads")
    }
    for option, value in given.items():
        if option not in _GENERATOR_OPTIONS or not inputs.is_spec(name):
            raise click.UsageError(f"{inputs.as_flag(option, value)} does not apply with --mpi")
    spec = _read_spec(name, given) if inputs.is_spec(name) else None
    if len(labels) > 1:
        raise click.UsageError("--mpi takes one source")
    group = Group()
    try:
        _search(group, name, spec, labels, options, outputs)
    except (engine.EngineError, KeyboardInterrupt, SystemExit):
        raise  # `together` has raised it on every rank
    except Exception as error:
        # The others may be waiting for this rank in a collective.
        click.echo(printable(f"Error: rank {group.rank} failed: {error!r}"), err=True)
        group.abort()


def _read_spec(spec: str, options: dict[str, Any]) -> _Spec:
    """Raises only UsageError, which is what `share_usage_error` passes to the other ranks."""
    try:
        kind, sizes = inputs.parse_spec(spec)
        make = getattr(generated_edges, kind)
        for option in options.keys() - signature(make).parameters.keys():
            raise click.UsageError(f"--{option} does not apply to {checks.show(spec)}")
        model = make(*sizes, **options)
    except engine.EngineError as error:
        raise click.UsageError(str(error)) from None
    arguments = kind, sizes, options.get("seed", 0), model.directed
    return _Spec(model, zlib.crc32(repr(arguments).encode()))


@signals.held_back()
def _search(
    group: Group,
    name: str,
    spec: _Spec | None,
    labels: tuple[str, ...],
    options: dict[str, Any],
    outputs: report.Outputs,
) -> None:
    paths: list[Path | None] = [None, None] if group.rank else [outputs.table, outputs.plot]
    with ExitStack() as files:
        with group.together():
            write = files.enter_context(output_table(paths[0], name))
            figure = files.enter_context(plots.figure_file(paths[1], name))
        started = perf_counter()
        group.require_agreement(**{"the graph": 0 if spec is None else spec.checksum})
        if spec is None:
            part = distributed.load(name, threads=options["threads"])
            with group.together(), loading.opened(name, None, LoadOptions()) as file:
                format = file.format
        else:
            part, format = generate(spec.model, options["threads"]), "generated"
        load_seconds = perf_counter() - started
        source = inputs.parse_label(labels[0], part.labels) if labels else part.labels[0]
        result = distributed.run(part, source, *(options[option] for option in _SEARCH_OPTIONS))
        teps = result.gather_teps()
        whole = result.gather() if group.max([any(paths)])[0] else None
        with group.together():
            if whole is not None:
                with progress.writing(outputs.table or outputs.plot):
                    report.write_files(write, figure, name, whole, outputs)
            files.close()
    if group.rank == 0:
        summary = report.summarize(name, part, [source], result, teps)
        summary |= reading_report.as_mpi_facts(format, part.directed, options["directed"])
        summary |= {"load_seconds": load_seconds, "verified": options["verify"]}
        report.show(summary, [step.frontier for step in result.steps], result.steps, outputs)

"""The group of commands, and how it shows errors and warnings."""

import io
import os
import re
import sys
import warnings
from typing import Any

import click

import engine
from engine.cli import (
    bench,
    betweenness,
    check,
    components,
    convert,
    devices,
    distances,
    extents,
    info,
    many_queries,
    path,
    plan,
    run,
    run_mpi,
    tune,
)
from engine.cli.display import printable
from engine.io import out_of_memory

# The library's messages give advice such as header=True, which `_in_flags` rewrites as --header.
_KEYWORD = re.compile(
    r"\b(format|relabel|columns|header|delimiter|ids|encoding|directed|bipartite|sheet|names"
    r"|strategy|device)="
    r'(True|False|"[^"]+"|\(\d+, \d+\))'
)


class _Commands(click.Group):
    """A click group that prints each error and warning as one line, without a traceback."""

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", UserWarning)
                warnings.showwarning = _show_warning
                with out_of_memory.explaining():
                    return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (engine.EngineError, OSError) as error:
            raise click.ClickException(_in_flags(str(error))) from error

    def main(self, *arguments: Any, **options: Any) -> Any:
        _make_streams_safe()
        try:
            options["standalone_mode"] = False
            return super().main(*arguments, **options)
        except click.exceptions.NoArgsIsHelpError as error:
            error.show()
            raise SystemExit(error.exit_code) from None
        except click.ClickException as error:
            message = error.format_message()
            if "--mpi" in sys.argv and isinstance(error, click.UsageError):
                message = run_mpi.share_usage_error(message)
            _say_last(f"Error: {printable(message)}")
            raise SystemExit(error.exit_code) from None
        except click.Abort:
            _say_last("Interrupted.")
            raise SystemExit(130) from None


def _say_last(line: str) -> None:
    """Print the final error, once: under MPI every rank has it, and only rank 0 prints."""
    if "--mpi" not in sys.argv or run_mpi.is_first_rank():
        click.echo(line, err=True)


def _make_streams_safe() -> None:
    """Printing must not fail on a closed stream, or on a label that its encoding lacks."""
    for name in "stdout", "stderr":
        if (stream := getattr(sys, name)) is None:
            setattr(sys, name, stream := io.TextIOWrapper(io.FileIO(os.devnull, "w"), "utf-8"))
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def _in_flags(message: str) -> str:
    def flag(found: re.Match[str]) -> str:
        name, value = found.groups()
        if (name, value) == ("directed", "False"):
            return "--undirected"
        if value in ("True", "False"):
            return f"--{'no-' * (value == 'False')}{name}"
        if value.startswith("("):
            return f"--{name} {value.strip('()').replace(',', '')}"
        return f"--{name} {value[1:-1] if value[1:-1].isalnum() else value}"

    return printable(_KEYWORD.sub(flag, message))


def _show_warning(message: Warning | str, category: type[Warning], *_where: Any, **_: Any) -> None:
    # Deprecations are for programmers, even those that a library makes a UserWarning too.
    if not issubclass(category, DeprecationWarning):
        click.echo(f"Warning: {_in_flags(str(message))}", err=True)


@click.group("bfs-engine", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(engine.__version__, prog_name="bfs-engine")
def group() -> None:
    """Breadth-first search on large graphs."""


for _command in (
    run.run,
    path.path,
    distances.distances,
    many_queries.pair_distances,
    many_queries.neighborhoods,
    components.components,
    extents.diameter,
    extents.eccentricities,
    betweenness.betweenness,
    info.info,
    convert.convert,
    convert.generate,
    plan.plan,
    tune.tune,
    bench.bench,
    check.check,
    devices.devices,
):
    group.add_command(_command)

"""How near the default and the tuned switch come to the best possible schedule."""

import click

import engine
from bench import graphs
from bench.tables import print_table
from engine.backends.switch import spelled


@click.command()
@click.argument("names", nargs=-1)
@click.option("--seconds", default=4.0, show_default=True)
def main(names: tuple[str, ...], seconds: float) -> None:
    """NAMES are families such as kronecker-22, or files."""
    rows = {}
    for name in names or [
        "kronecker-20",
        "uniform-20",
        *graphs.public("cnr", "dblp", "soc", "wave"),
    ]:
        tuning = engine.tune(graphs.open_matrix(name), device="cpu", seconds=seconds)
        best = tuning.measured["best possible"]
        rows[graphs.short_name(name)] = {
            "best possible ms": f"{1e3 * best.seconds:.3g}",
            "spread": f"{best.spread / best.seconds:.1%}",
            "default": f"{tuning.measured['default'].seconds / best.seconds - 1:+.0%}",
            "tuned": f"{tuning.measured['tuned'].seconds / best.seconds - 1:+.0%}",
            "rule": spelled(tuning.best),
            "serial below": f"{tuning.serial_below or 'default'}",
        }
    print_table(rows)


if __name__ == "__main__":
    main()

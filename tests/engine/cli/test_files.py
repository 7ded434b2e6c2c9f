"""The commands and options that read and write files."""

import gzip
import json
import os
import pty
import subprocess
import sys
import threading
import time
import tracemalloc
import warnings

import numpy as np
import pytest
from pyarrow import parquet

import engine

from oracle import arcs_of

PEOPLE = 'source,target\n=Ann,"Lee, Bo"\n"Lee, Bo",7\n[red]Cy,=Ann\n'


def test_info(cli):
    facts = json.loads(cli("info - --json --no-relabel", "0 1\n0 2\n2 2\n5 2\n").output)
    counts = [facts[key] for key in ("num_vertices", "num_arcs", "num_loops", "num_isolated")]
    assert (facts["format"], facts["directed"], counts) == ("edgelist", True, [6, 4, 1, 2])
    assert (facts["out_degree"]["max"], facts["in_degree"]["max_vertex"]) == (2, 2)
    assert "min 1, median 1, mean 1.6, max 4 at vertex 0" in cli("info star:5").output


@pytest.mark.parametrize("suffix", ["bfsg", "csrbin", "sg", "mtx", "parquet", "csv", "txt.gz"])
def test_generate_convert_and_read_from_standard_input(cli, tmp_path, suffix):
    assert json.loads(cli("generate grid:3x4 a.bfsg --json").output)["num_arcs"] == 34
    assert cli(f"convert a.bfsg -o b.{suffix}").exit_code == 0
    for pack in bytes, gzip.compress:
        report = cli("run - --json", pack((tmp_path / f"b.{suffix}").read_bytes())).output
        assert json.loads(report)["level_sizes"] == [1, 2, 3, 3, 2, 1]


def test_a_loss_is_one_line_of_warning(cli):
    done = cli("convert g.txt g.sg --json")
    assert json.loads(done.stdout)["num_vertices"] == 4
    assert done.stderr.startswith("Warning: g.sg: the labels are lost")
    assert done.stderr.count("\n") == 1


def test_a_deprecation_inside_a_library_is_not_shown(cli, monkeypatch):
    """pyparsing warns in this way of the calls that an older Matplotlib makes."""

    class OldNameWarning(UserWarning, DeprecationWarning):
        pass

    def run(*given, real=engine.run, **options):
        warnings.warn("old name", OldNameWarning, stacklevel=1)
        warnings.warn("for the user", UserWarning, stacklevel=1)
        return real(*given, **options)

    monkeypatch.setattr(engine, "run", run)
    assert cli("run chain:3").stderr == "Warning: for the user\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "spread"), [("", 1), (" --undirected", 10**12), (" --no-relabel", 3)]
)
def test_convert_in_less_memory_than_the_file_takes(cli, tmp_path, flags, spread):
    ends = 1 + spread * (3000 * np.random.default_rng(0).random((300_000, 2)) ** 4).astype(int)
    (tmp_path / "big.txt").write_text("".join(f"{a} {b}\n" for a, b in ends.tolist()))
    tracemalloc.start()
    done = cli(f"convert big.txt small.bfsg --memory-limit 1MiB{flags}")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert done.exit_code == 0
    assert peak < 2 << 20  # a megabyte is for telling the format
    cli(f"convert big.txt plain.bfsg{flags}")
    assert (tmp_path / "small.bfsg").read_bytes() == (tmp_path / "plain.bfsg").read_bytes()
    assert arcs_of(engine.load(tmp_path / "small.bfsg")) >= set(map(tuple, ends.tolist()))


@pytest.mark.parametrize(
    ("line", "stdin", "message"),
    [
        ("convert g.txt", None, "give one OUTPUT"),
        ("convert g.txt g.txt", None, "would replace the graph"),
        ("convert g.txt x.gml", None, "must end in"),
        ("convert g.txt x.sg --memory-limit 1GB", None, "only from an edge list to .bfsg"),
        ("convert g.txt x.bfsg --memory-limit 5", None, "at least 1,048,576"),
        ("convert - x.bfsg --memory-limit 2MB", "a b", "integer ids"),
        ("convert - x.bfsg --memory-limit 2MB", "1 2\n2 x", "standard input, line 2"),
        ("convert - x.bfsg --memory-limit 2MB --no-relabel", "1 9999999", "need a memory limit"),
        ("generate ring:5 x.bfsg", None, "generators"),
        ("info -", "a b\nc d\nd e", "pass --header or --no-header"),
        ("info -", "1 2\n1 2 3", "pass --columns 0 1"),
        ("info -", "1 2\n2 1 3", "pass --format adjacency"),
        ("info g.txt --colour", None, "No such option"),
        ("run g.txt --plot x.bmp -o x.csv", None, "must end in"),
        ("run g.txt -s 5 --plot x.png -o x.npy", None, "5 is not a vertex"),
    ],
)
def test_an_error_is_one_line_and_leaves_no_file(cli, tmp_path, line, stdin, message):
    done = cli(line, stdin)
    assert done.exit_code != 0
    assert message in done.stderr
    assert (done.stderr.count("\n"), done.stdout) == (1, "")
    assert [path.name for path in tmp_path.iterdir()] == ["g.txt"]


def test_every_kind_of_output_has_the_labels(cli, tmp_path):
    for suffix in "csv", "parquet", "npy":
        assert cli(f"run - -s =Ann --parents -o out.{suffix}", PEOPLE).exit_code == 0
    assert (tmp_path / "out.csv").read_text().splitlines() == [
        "vertex,level,parent",
        '7,2,"Lee, Bo"',
        "'=Ann,0,'=Ann",
        '"Lee, Bo",1,\'=Ann',
        "[red]Cy,-1,",
    ]
    rows = [("7", 2, "Lee, Bo"), ("=Ann", 0, "=Ann"), ("Lee, Bo", 1, "=Ann"), ("[red]Cy", -1, "")]
    assert np.load(tmp_path / "out.npy").tolist() == rows
    table = parquet.read_table(tmp_path / "out.parquet").to_pylist()
    assert [tuple(row.values()) for row in table] == [(v, level, p or None) for v, level, p in rows]
    cli("run g.txt --parents -o out.npy")
    assert np.load(tmp_path / "out.npy")["parent"].tolist() == [10, 10, 20, -1]


def test_a_source_that_looks_like_a_number_among_names(cli):
    assert json.loads(cli("run - -s 7 --reverse --json", PEOPLE).output)["depth"] == 3


@pytest.mark.slow
@pytest.mark.parametrize(
    "graph", ["uniform:10", "chain:500", "chain:5 --max-depth 0", r"$\bad$.txt"]
)
def test_plot(cli, tmp_path, graph):
    (tmp_path / r"$\bad$.txt").write_text("1 2")
    done = cli(f"run {graph} --plot levels.svg")
    assert (done.exit_code, "direction" in done.output) == (0, False)
    picture = (tmp_path / "levels.svg").read_text()
    assert graph.split()[0] in picture
    assert ("bottom-up" in picture) == (graph == "uniform:10")


@pytest.mark.slow
@pytest.mark.parametrize("on_terminal", [True, False])
def test_progress_shows_only_on_a_terminal(cli, on_terminal):
    script = "from engine.cli import main, progress; progress.QUIET_SECONDS = 0; main()"
    reader, writer = pty.openpty() if on_terminal else os.pipe()
    command = [sys.executable, "-c", script, "info", "g.txt", "--json"]
    shown = bytearray()

    def drain():  # meanwhile, since a terminal holds little
        while not shown.endswith(b"end"):
            shown.extend(os.read(reader, 1 << 16))

    (draining := threading.Thread(target=drain, daemon=True)).start()
    output = subprocess.check_output(command, stderr=writer, env=os.environ | {"TERM": "xterm"})
    os.write(writer, b"end")
    draining.join(60)
    os.close(reader)
    os.close(writer)
    assert json.loads(output)["num_vertices"] == 4
    assert b"reading g.txt" in shown if on_terminal else shown == b"end"


@pytest.mark.slow
def test_a_terminated_command_leaves_no_file(cli, tmp_path):
    command = [sys.executable, "-m", "engine", "run", "-", "-o", "out.csv"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as process:
        while process.poll() is None and not list(tmp_path.glob(".*.part")):
            time.sleep(0.01)
        process.stdin.write(b"1 2\n" * 100_000)  # returns once the command is reading
        process.terminate()
    assert (process.returncode, os.listdir(tmp_path)) == (143, ["g.txt"])

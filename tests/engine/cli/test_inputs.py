import gzip
import json
import os
import pty
import sys
import time

import pytest

from engine.cli import inputs, progress
from engine.io import expansion
from engine.search.tuning_record import Timing
from engine.tuning import noise, trials


@pytest.mark.parametrize(
    ("spec", "arguments"),
    [
        ("chain:1M", [10**6]),
        ("star:1.5k", [1500]),
        ("star:1Ki", [1024]),
        ("grid:1kx2k", [1000, 2000]),
        ("erdos-renyi:1M,1e-6", [10**6, 1e-6]),
        ("erdos_renyi:2e3,0.25", [2000, 0.25]),
        ("kronecker:4,1k", [4, 1000]),
    ],
)
def test_sizes_in_a_spec(spec, arguments):
    assert inputs.parse_spec(spec) == (spec.partition(":")[0].replace("-", "_"), arguments)


@pytest.mark.parametrize(("spec", "said"), [("chain:1.0005k", "1000.5"), ("chain:1Q", "'1Q'")])
def test_a_size_that_is_no_whole_number_is_named(cli, spec, said):
    done = cli(f"info {spec}")
    assert (done.exit_code, said in done.stderr) == (1, True)


@pytest.mark.parametrize("line", ["info -", "distances g.txt --sources -"])
def test_standard_input_is_held_to_the_limit_of_expansion(cli, monkeypatch, line):
    monkeypatch.setattr(expansion, "FREE_BYTES", 0)
    done = cli(line, gzip.compress(b"\n" * (8 << 20)))
    assert "standard input: " in done.stderr
    assert "past the limit of 500 to 1" in done.stderr


def test_blank_lines_among_sources_are_counted(cli):
    assert "line 5: " in cli("distances g.txt --sources -", "\n10\n \n\n 99\n").stderr


def test_work_that_cannot_report_gets_a_bar(cli, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.01)
    reader, writer = pty.openpty()
    with open(writer, "w") as terminal, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", terminal)
        with progress.bar("generating"):
            deadline = time.monotonic() + 10
            while sys.stderr is terminal and time.monotonic() < deadline:  # rich takes it over
                time.sleep(0.01)
        os.write(writer, b"end")
        assert b"generating" in os.read(reader, 1 << 16)
    os.close(reader)


@pytest.mark.parametrize(
    ("waiting", "spread", "said"),
    [(1, 0.01, None), (100, 0.01, "waited for a core 50%"), (1, 0.2, "uncertain by up to 20%")],
)
def test_tune_speaks_of_noise(cli, monkeypatch, waiting, spread, said):
    readings = iter([noise.CoreTime(7, 900), noise.CoreTime(107, 900 + waiting)] * 2)
    monkeypatch.setattr(noise, "core_time", lambda: next(readings))
    monkeypatch.setattr(trials, "timing_of", lambda _seconds: Timing(1.0, spread))
    line = "tune g.txt --seconds 0.01 --device cpu"
    text, doubt = cli(line).output, json.loads(cli(f"{line} --json").output)["noise"]
    assert (said in text and said in doubt) if said else ("noise" not in text and doubt is None)


def test_sources_in_a_legacy_code_page(cli, tmp_path):
    (tmp_path / "names.csv").write_text("from,to\nJosé,Bo\n", encoding="utf-8")
    done = cli(f"run {tmp_path / 'names.csv'} --sources - --json", "José\n".encode("cp1252"))
    assert json.loads(done.stdout)["num_reached"] == 2
    assert "read as Windows-1252" in done.stderr


def test_options_for_tables_and_their_advice_as_flags(cli):
    done = cli("info - --bipartite --json", "1,1\n2,1\n")
    assert json.loads(done.stdout)["num_vertices"] == 3
    assert "--directed to read each row as one arc, or --undirected" in (
        cli("info -", "from,to,oneway\n1,2,0\n").stderr
    )

"""-o with - and compressed names, and the lists that --sources takes."""

import bz2
import csv
import gzip
import json
import lzma
import os
import pty
import shlex
import subprocess
import sys

import pytest

import engine

COMMANDS = ["run g.txt --parents", "components g.txt", "distances g.txt --all"]


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(("packing", "module"), [("gz", gzip), ("bz2", bz2), ("XZ", lzma)])
def test_compressed_names(cli, tmp_path, command, packing, module):
    for name in "out.csv", "out.tsv", "out.npy":
        cli(f"{command} -o {name}")
        cli(f"{command} -o {name}.{packing}")
        packed = (tmp_path / f"{name}.{packing}").read_bytes()
        assert module.decompress(packed) == (tmp_path / name).read_bytes()


@pytest.mark.parametrize(
    ("command", "name"),
    [
        *((each, "o.csv") for each in COMMANDS),
        ("convert g.txt", "o.txt"),
        ("generate grid:3", "o.txt"),
    ],
)
def test_standard_output_has_only_the_data(cli, tmp_path, command, name):
    cli(f"{command} -o {name}")
    for more in "", " --json":
        done = cli(f"{command} -o -{more}")
        assert (done.exit_code, done.stdout) == (0, (tmp_path / name).read_text())
        assert json.loads(done.stderr) if more else done.stderr
    assert sorted(os.listdir(tmp_path)) == ["g.txt", name]


def test_from_standard_input_to_standard_output(cli):
    edges = cli("generate chain:3 -").stdout
    assert cli("run - -s 2 -o -", edges).stdout == "vertex,level\n0,2\n1,1\n2,0\n"


def test_tunings(cli, tmp_path):
    assert json.loads(cli("tune star:99 --seconds 0.01 -o -").stdout)["num_vertices"] == 99
    cli("tune star:99 --seconds 0.01 -o t.json.gz")
    packed = (tmp_path / "t.json.gz").read_bytes()
    assert json.loads(gzip.decompress(packed))["num_vertices"] == 99
    assert cli("run star:99 --tuning t.json.gz").exit_code == 0
    (tmp_path / "t.json.gz").write_bytes(packed[:-40])
    assert "t.json.gz: it cannot be decompressed" in cli("run star:9 --tuning t.json.gz").stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run g.txt -o o.gz", "must end in"),
        ("run g.txt -o o.parquet.gz", "not written compressed"),
        ("run g.txt --plot -", "must end in"),
        ("run g.txt -s 5 -o o.csv.gz", "not a vertex"),
        ("run g.txt -s 5 -o -", "not a vertex"),
    ],
)
def test_a_failure_leaves_nothing(cli, tmp_path, line, message):
    done = cli(line)
    assert (message in done.stderr, done.stdout, os.listdir(tmp_path)) == (True, "", ["g.txt"])


@pytest.mark.slow
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_reader_may_stop_early(monkeypatch, unbuffered):
    monkeypatch.setenv("PYTHONUNBUFFERED", unbuffered)
    line = f"{shlex.quote(sys.executable)} -m engine run chain:100k -o - | head -n 2"
    done = subprocess.run(line, shell=True, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("vertex,level\n0,0\n", "")


@pytest.fixture
def listing(cli, tmp_path):
    (tmp_path / "names.csv").write_text('from,to\nid,#cats\n#cats,"Lee, A"\n"Lee, A","say ""x"""\n')
    return lambda graph, text: cli(f"distances {graph} --sources - --json", text)


@pytest.mark.parametrize(
    ("graph", "text", "sources"),
    [
        ("g.txt", "airport\n10\n20", [10, 20]),
        ("g.txt", '# seeds\n% more\n"x"\n"10"\n\'20\' # hub\n30\t# leaf\n#40', [10, 20, 30]),
        ("names.csv", 'Node ID\n"Lee, A"\nLee, A\n"say ""x"""', ["Lee, A", "Lee, A", 'say "x"']),
        ("names.csv", "id\n#cats\n#dogs", ["id", "#cats"]),
    ],
)
def test_lists_of_sources(listing, graph, text, sources):
    done = listing(graph, text)
    assert (json.loads(done.stdout)["sources"], done.stderr) == (sources, "")


@pytest.mark.parametrize(
    ("graph", "text", "status", "message"),
    [
        ("names.csv", "Lee\nid", 0, "line 1: 'Lee' is not a vertex, so it was taken as a header"),
        ("names.csv", "Lee", 1, "line 1: 'Lee' is not a vertex"),
        ("g.txt", "11\n10", 1, "line 1: 11 is not"),
        ("g.txt", "10 20\n30", 1, "line 1: '10 20' is not"),
        ("g.txt", "id\n# c\nid\n10", 1, "line 3: 'id' is not"),
        ("g.txt", "# none", 1, "lists no vertex"),
    ],
)
def test_no_source_is_dropped_in_silence(listing, graph, text, status, message):
    done = listing(graph, text)
    assert (done.exit_code, message in done.stderr) == (status, True)


@pytest.mark.parametrize("command", ["run", "distances --all"])
@pytest.mark.parametrize("label", ["b\r=1+1", "b\n=1+1", "b;=1+1", "b\t=1+1", 'b",=1+1'])
def test_a_label_stays_one_cell(cli, tmp_path, command, label):
    engine.save(engine.Graph.from_edges(["a"], [label]), tmp_path / "g.bfsg")
    cli(f"{command} g.bfsg -o out.csv")
    with open(tmp_path / "out.csv", newline="") as file:
        assert [row[0] for row in csv.reader(file)][1:] == ["a", label]
    assert b'"b' in (tmp_path / "out.csv").read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("command", ["run", "convert"])
def test_a_terminal_gets_no_control_codes(tmp_path, command):
    engine.save(engine.Graph.from_edges(["a"], ["b\x1b[2J\x9bé"]), tmp_path / "g.bfsg")
    line = [sys.executable, "-m", "engine", command, tmp_path / "g.bfsg", "-o", "-"]
    reader, writer = pty.openpty()
    subprocess.run(line, stdout=writer, check=True)
    assert r"b\x1b[2J\x9bé" in os.read(reader, 1 << 16).decode()
    assert "b\x1b[2J\x9bé" in subprocess.check_output(line, encoding="utf-8")
    os.close(reader), os.close(writer)


def test_a_tilde_that_the_shell_left(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert cli("run ~/g.txt --output=~/levels.csv").exit_code == 0
    assert (tmp_path / "levels.csv").exists()
    assert "would replace the graph" in cli("convert g.txt --output=~/g.txt").stderr

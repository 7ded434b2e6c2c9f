import json
import shlex
import subprocess
import sys

import numpy as np
import pytest

import engine


def test_path(cli):
    assert cli("path g.txt 40 30").output == "hops  3\npath  40 -> 10 -> 20 -> 30\n"
    assert json.loads(cli("path g.txt -s 30 -t 40 --json").output)["path"] is None
    assert json.loads(cli("path g.txt 30 40 --undirected --json").output)["hops"] == 3
    assert "there is none from 30 to 40" in cli("path g.txt -s 30 40").output
    assert "\x1b" not in cli("path - a b", "a \x1b[2J\n\x1b[2J b").output


@pytest.mark.gpu
def test_distances(cli, tmp_path):
    (tmp_path / "sources").write_text("40\n\n 30 \n", encoding="utf-8-sig")
    expected = {
        "sources": [10, 40, 30],
        "num_reached": [3, 4, 1],
        "total_distance": [3, 6, 0],
        "eccentricity": [2, 3, 0],
    }
    for more in "", " -o d.npy --dtype int8", " -o d.csv", " --device gpu":
        assert (
            json.loads(cli(f"distances g.txt -s 10 --sources sources --json{more}").output)
            == expected
        )
    matrix = np.array([[0, 1, 2, -1], [1, 2, 3, 0], [-1, -1, 0, -1]], np.int8)
    np.testing.assert_array_equal(np.load(tmp_path / "d.npy"), matrix, strict=True)
    assert (tmp_path / "d.csv").read_text().split()[:2] == ["source,10,20,30,40", "10,0,1,2,-1"]


def test_all_distances_in_several_blocks(cli, tmp_path):
    assert "and 580 more" in cli("distances chain:600 --all -o d.npy").output
    np.testing.assert_array_equal(
        np.load(tmp_path / "d.npy"), abs(np.subtract.outer(*[np.arange(600)] * 2))
    )
    cli("distances - --all -o d.csv", "from,to\n=a,b")
    assert (tmp_path / "d.csv").read_text().split() == ["source,'=a,b", "'=a,0,1", "b,-1,0"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("path g.txt 10", "one SOURCE and one TARGET"),
        ("path g.txt 10 11", "11 is not a vertex"),
        ("distances g.txt", "give either"),
        ("distances g.txt --all --dtype int8", "only with -o"),
        ("distances chain:300 --all -o d.npy --dtype int8", "does not fit int8"),
    ],
)
def test_errors(cli, tmp_path, line, message):
    done = cli(line)
    assert (done.exit_code > 0, message in done.stderr) == (True, True)
    assert [path.name for path in tmp_path.iterdir()] == ["g.txt"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_sources_are_read_as_graphs_are(cli, tmp_path, encoding):
    def sources(graph, listed, stdin=None):
        (tmp_path / "s").write_text(listed, encoding=encoding, newline="")
        done = cli(f"distances {graph} --sources s --json", stdin)
        return done.stderr or json.loads(done.output)["sources"]

    assert sources("g.txt", "10.0\r\n\r\n20") == [10, 20]
    assert sources("-", "'=a\nb\n", "from,to\n=a,b") == ["=a", "b"]
    assert "s, line 3: 11 is not a vertex" in sources("g.txt", "10\n\n11\n")
    assert "s: it lists no vertex" in sources("g.txt", "\n")


def test_the_list_of_sources_is_not_replaced(cli, tmp_path):
    (tmp_path / "s.csv").write_text("10\n")
    assert "would replace the list" in cli("distances g.txt --sources s.csv -o s.csv").stderr
    assert (tmp_path / "s.csv").read_text() == "10\n"
    assert json.loads(cli("distances g.txt --sources - --json", "40").output)["sources"] == [40]
    assert "cannot be both" in cli("distances - --sources -", "1 2").stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("distances - --all", b"\\u6771"),
        ("distances - --all >&-", b""),
        ("distances - --all 2>&-", b"eccentricity"),
        ("distances chain:3 --sources - <&-", b"Error: standard input is closed"),
    ],
)
def test_streams_that_are_closed_or_lack_a_letter(line, expected):
    command = f"PYTHONIOENCODING=latin-1 {shlex.quote(sys.executable)} -m engine {line}"
    edges = "source,target\n\u6771,b".encode()
    done = subprocess.run(command, shell=True, input=edges, capture_output=True)
    assert expected in done.stdout + done.stderr
    assert done.returncode == expected.startswith(b"Error")


def test_a_cell_of_a_saved_grid_can_be_named(cli, tmp_path):
    engine.save(engine.Graph.from_grid(np.ones((2, 3), bool)), path := tmp_path / "maze.bfsg")
    found = json.loads(cli(f"path {path} 0,0 (1,2) --json").stdout)
    assert (found["source"], found["target"], found["hops"]) == ([0, 0], [1, 2], 3)


def test_paths_backwards_around_and_all_of_them(cli):
    assert "but one of 3 hops the other way; add --reverse" in cli("path g.txt 30 40").output
    assert "; leave out --reverse" in cli("path g.txt 40 30 --reverse").output
    assert cli("path g.txt 30 40 --reverse").output == "hops  3\npath  30 <- 20 <- 10 <- 40\n"
    assert cli("path g.txt 40 30 --avoid 20").output == "path  there is none from 40 to 30\n"
    assert cli("path grid:2 0 3 --all").output == "hops   2\npaths  2\n0 -> 1 -> 3\n0 -> 2 -> 3\n"
    facts = json.loads(cli("path grid:2 0 3 --all --avoid 1 --json").output)
    assert (facts["num_paths"], facts["paths"]) == (1, [[0, 2, 3]])
    assert "35,345,263,800 paths are too many" in cli("path grid:20 0 399 --all --json").output


def test_a_search_with_listed_sources_targets_and_origins(cli, tmp_path):
    (tmp_path / "sources").write_text("id\n6\n0\n")
    line = "run chain:9 --sources sources --avoid 7 --target 2 --origins -o -"
    done = cli(f"{line} --ordered --reached-only")
    rows = ["6,0,6,6", "0,0,0,0", "5,1,6,6", "1,1,0,0", "4,2,5,6", "2,2,1,0"]
    assert done.stdout.split() == ["vertex,level,parent,origin", *rows]
    assert "2 (level 2)" in done.stderr
    assert cli(f"{line} --ordered").stdout.split()[7:] == ["3,-1,,", "7,-1,,", "8,-1,,"]
    assert [row[0] for row in cli(f"{line} --reached-only").stdout.split()[1:]] == list("012456")
    assert json.loads(cli("run g.txt -t 40 -t 20 --json").output)["target_levels"] == [-1, 1]
    assert "the source 10 is among those to avoid" in cli("run g.txt --avoid 10").output
    assert "--reached-only applies only with -o" in cli("run g.txt --reached-only").output
    assert "--sources does not apply with --mpi" in cli("run chain:9 --mpi --sources s").output


@pytest.mark.parametrize("more", ["", " -o d.npy"])
def test_the_top_vertices_by_closeness(cli, more):
    top = json.loads(cli(f"distances chain:5 --all --top 2 --json{more}").output)
    assert (top["sources"], top["closeness"]) == ([2, 1], [4 / 6, 4 / 7])
    shown = cli(f"distances chain:5 --all --top 1 --max-depth 1{more}").output
    assert shown.split()[-5:] == ["1", "3", "1.000", "1", "0.5"]

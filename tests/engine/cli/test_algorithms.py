import json

import numpy as np
import pyarrow.parquet
import pytest

from engine.backends.cpu import queries


def answer(cli, line, stdin=None):
    return json.loads(cli(f"{line} --json", stdin).stdout)


def test_extents_and_strong_components(cli):
    assert answer(cli, "diameter g.txt")["diameter"] == 3
    assert "diameter  1,999\n" in cli("diameter chain:2000").output
    found = answer(cli, "eccentricities g.txt")
    assert (found["smallest"], found["median"], found["largest"]) == (0, 1.5, 3)
    rows = cli("eccentricities g.txt -o -").stdout.split()
    assert rows == ["vertex,eccentricity", "10,2", "20,1", "30,0", "40,3"]
    found = answer(cli, "components - --connection strong", "1 2\n2 1\n2 3")
    assert found["largest_sizes"] == [2, 1]


def test_betweenness(cli, tmp_path):
    found = answer(cli, "betweenness chain:21 -o b.npy")
    assert (found["is_estimate"], len(found["highest"])) == (False, 10)
    assert found["highest"][0] == {"vertex": 10, "betweenness": 200}
    assert np.load(tmp_path / "b.npy")["betweenness"][:3].tolist() == [0, 38, 72]
    assert "exact" in cli("betweenness g.txt --samples 4 --edges -o b.parquet").output
    assert pyarrow.parquet.read_table(tmp_path / "b.parquet").to_pydict() == {
        "source": [10, 20, 40],
        "target": [20, 30, 10],
        "betweenness": [4, 3, 3],
    }
    assert answer(cli, "betweenness chain:1 --edges")["highest"] == []


def test_sampled_betweenness_is_scaled_and_called_an_estimate(cli):
    ring = "\n".join(f"{v} {(v + 1) % 9}" for v in range(9))
    done = [cli(f"betweenness - --samples 3 --seed {seed} -o -", ring) for seed in (1, 1, 2)]
    assert done[0].stdout == done[1].stdout != done[2].stdout
    assert "an estimate, from 3 of 9 sources with seed 1" in done[0].stderr
    heading, *rows = done[0].stdout.split()
    assert heading == "vertex,estimated_betweenness"
    # In a ring each source adds the same in all, so the estimate of the total is exact.
    assert sum(float(row.split(",")[1]) for row in rows) == 9 * sum(range(8))
    assert answer(cli, "betweenness uniform:5 --samples 3 --seed 1")["is_estimate"]


def test_pair_distances(cli, tmp_path):
    rows = cli(
        "pair-distances g.txt - -o -", "from,to\n40, 30\n# no way\n30\t40\n10  10 # self"
    ).stdout
    assert rows.split() == ["source,target,distance", "40,30,3", "30,40,-1", "10,10,0"]
    (tmp_path / "p").write_text('"Paris, Orly" #cats\n#cats,"Paris, Orly"\n')
    found = answer(cli, "pair-distances - p", 'from,to\n"Paris, Orly",#cats')["pairs"]
    assert [pair["distance"] for pair in found] == [1, -1]
    assert "and 5 more" in cli("pair-distances g.txt -", "10 20\n" * 25).output


@pytest.mark.parametrize(
    "text",
    [
        "target,source\n30,40\n10,20\n",
        "# target source\n30 40\n10 20\n",
        "40;30\n20;10\n",
        "40,30,\n20,10,\n,,\n",
        "40,30,0.5\n20,10,2.5\n",
        "Trips\n\nwhy;to;from\nwork;30;40\nfun, mostly;10;20\n",
        "\tsource\ttarget\n0\t40\t30\n1\t20\t10\n",
        '"","from","to"\n"1",40,30\n"2",20,10\n',
    ],
)
def test_pairs_are_laid_out_as_edge_lists_are(cli, text):
    rows = cli("pair-distances g.txt - -o -", text).stdout
    assert rows.split() == ["source,target,distance", "40,30,3", "20,10,-1"]


@pytest.mark.parametrize(
    "text",
    [
        "40,\n20,\n",
        "40;;\n20;;\n",
        "40,0.5\n20,0.1\n",
        "rank;node\n10;40\n30;20\n",
        ",id\n0,40\n1,20\n",
        "stop\tnote\n40\tfirst, by far\n20\t\n",
    ],
)
def test_sources_may_have_more_columns(cli, text):
    assert answer(cli, "distances g.txt --sources -", text)["sources"] == [40, 20]


def test_neighborhoods(cli, monkeypatch):
    rows = cli("neighborhoods g.txt --hops 1 -s 10 --sources - --reverse -o -", "40").stdout
    assert rows.split() == ["source,vertex,level", "10,10,0", "10,40,1", "40,40,0"]
    monkeypatch.setattr(queries, "_MEMBER_BYTES", 1 << 50)  # sizes need no room for members
    found = answer(cli, "neighborhoods g.txt --hops 2 --all")["neighborhoods"]
    assert [each["size"] for each in found] == [3, 2, 1, 3]


@pytest.mark.parametrize(
    ("line", "stdin", "message"),
    [
        ("betweenness g.txt --samples 0", None, "--samples must be"),
        ("betweenness g.txt --samples 2 --seed -1", None, "--seed must be"),
        ("betweenness g.txt --seed 1", None, "--seed does not apply"),
        ("eccentricities g.txt --threads 0", None, "threads must be"),
        ("components g.txt --connection strong --device gpu", None, "leave out --device gpu"),
        ("pair-distances g.txt -", "10 20\n\n10 11", "line 3: 11 is not a vertex"),
        ("pair-distances g.txt -", "10 20\n10 20 30", "line 2: expected a source and a target"),
        ("distances g.txt --sources -", "10,20\n30,40", "line 1: '10,20' has several vertices"),
        ("pair-distances g.txt -", "source target", "it lists no pair"),
        ("pair-distances g.txt -", " ", "it lists no pair"),
        ("pair-distances - -", "1 2", "cannot be both"),
        ("neighborhoods g.txt --hops 1", None, "give either"),
        ("neighborhoods g.txt --hops -1 --all", None, "hops must be"),
    ],
)
def test_errors_leave_no_file(cli, tmp_path, line, stdin, message):
    done = cli(f"{line} -o out.csv", stdin)
    assert (done.exit_code > 0, message in done.stderr) == (True, True)
    assert [path.name for path in tmp_path.iterdir()] == ["g.txt"]

"""Other people's files, against answers that SciPy and LDBC gave."""

import csv
import shutil

import pytest

import engine

pytestmark = pytest.mark.slow


def test_each_file_gives_its_answer(public_data, tmp_path):
    with (public_data / "expected.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert len(rows) > 50
    for row in rows:
        path = public_data / row["file"]
        nameless = shutil.copyfile(path, tmp_path / "graph")
        if row["vertices"].startswith("error"):
            for each in path, nameless:
                with pytest.raises(engine.GraphError, match="not square"):
                    engine.load(each)
            continue
        source = int(row["source"]) if row["source"].isdigit() else row["source"]
        expected = [int(row[key]) for key in ("vertices", "reached", "depth", "level_sum")]
        for graph in engine.load(path).prepare(), engine.load(nameless):
            result = engine.run(graph, source, parents=True, verify=True)
            total = result.levels[result.reached].sum()
            assert [graph.num_vertices, result.num_reached, result.depth, total] == expected, row


@pytest.mark.parametrize(
    ("name", "ending", "source"),
    [
        *(("example-directed", ending, 1) for ending in (".e", ".v", "-input")),
        *(("example-undirected", ending, 2) for ending in (".e", ".v", "-input")),
        ("test-bfs-directed", "-input", 1),
        ("test-bfs-undirected", "-input", 1),
    ],
)
def test_the_published_answers_of_ldbc(public_data, name, ending, source):
    options = {"format": "adjacency"} if ending == "-input" else {}
    graph = engine.load(
        public_data / f"ldbc/{name}{ending}", directed="undir" not in name, **options
    )
    numbers = list(map(int, (public_data / f"ldbc/{name}-BFS").read_text().split()))
    published = {
        vertex: -1 if level == 2**63 - 1 else level
        for vertex, level in zip(numbers[::2], numbers[1::2], strict=True)
    }
    assert (
        dict(zip(graph.labels, engine.run(graph, source).levels.tolist(), strict=True)) == published
    )

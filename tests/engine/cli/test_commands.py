import json
import subprocess
import sys

import pytest

import engine
from engine.cli import output
from engine.search import crosscheck


@pytest.mark.slow
def test_the_main_job(public_data):
    florida = public_data / "real/FLA.gr.xz"
    command = [sys.executable, "-m", "engine", "run", florida, "--source", "316607", "--verify"]
    lines = subprocess.check_output(command, text=True).splitlines()
    summary = dict(line.split(maxsplit=1) for line in lines)
    assert summary["reached"] == "1,070,376 of 1,070,376"
    assert (summary["depth"], summary["verified"]) == ("1444", "yes")


@pytest.mark.parametrize(
    ("arguments", "level_sizes"),
    [
        ("g.txt", [1, 1, 1]),
        ("g.txt --undirected", [1, 2, 1]),
        ("g.txt --reverse", [1, 1]),
        ("g.txt --columns 1 0", [1, 1]),
        ("g.txt --no-relabel", [1]),
        ("g.txt -s 40 -s 20", [2, 2]),
        ("g.txt --max-depth 1 --threads 3 --strategy bottom-up --device cpu", [1, 1]),
        ("grid:2x3", [1, 2, 2, 1]),
        ("chain:3 --directed -s 1", [1, 1]),
        ("star:5", [1, 4]),
        ("erdos-renyi:4,1 --seed 3", [1, 3]),
        ("kronecker:3,0", [1]),
    ],
)
def test_run_options(cli, arguments, level_sizes):
    summary = json.loads(cli(f"run {arguments} --json --verify").stdout)
    assert summary["level_sizes"] == level_sizes
    assert (summary["num_reached"], summary["verified"]) == (sum(level_sizes), True)


def test_trace_and_switch(cli):
    steps = json.loads(cli("run star:9 --trace --json --switch frontier:0.5").stdout)["steps"]
    assert [step["direction"] for step in steps] == ["top-down", "bottom-up"]
    table = cli("run star:9 --trace --switch beamer:0.5,2").stdout.splitlines()
    assert table[2].split()[:4] == ["0", "top-down", "1", "8"]


def test_output_files(cli, tmp_path):
    cli("run g.txt --parents -o out.csv")
    expected = "vertex,level,parent\n10,0,10\n20,1,10\n30,2,20\n40,-1,\n"
    assert (tmp_path / "out.csv").read_text() == expected
    cli("run chain:2 -o out.tsv")
    assert (tmp_path / "out.tsv").read_text() == "vertex\tlevel\n0\t0\n1\t1\n"


def test_a_failed_write_keeps_the_old_file_and_leaves_no_other(cli, tmp_path, monkeypatch):
    def fill_disk(file, *_, **__):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(output, "_write_text", fill_disk)
    (tmp_path / "out.csv").write_text("old")
    assert "out.csv: cannot be written: No space" in cli("run g.txt -o out.csv").stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["g.txt", "out.csv"]
    assert (tmp_path / "out.csv").read_text() == "old"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.txt", "missing.txt: cannot be read"),
        ("g.txt -s 11", "11 is not a vertex"),
        ("g.txt -s 1.5", "'1.5' is not a vertex"),
        ("g.txt -o out.xlsx", ".csv, .tsv"),
        ("g.txt -o nowhere/out.csv", "cannot be written"),
        ("g.csv -o g.csv", "would replace the graph"),
        ("g.txt --seed 1", "--seed does not apply"),
        ("g.txt --switch edge:2", "from 0 to 1"),
        ("g.txt --switch fast", "not a rule"),
        ("kroneker:20", "generators"),
        ("kronecker:big", "'big'"),
        ("chain:1,2", "number of sizes"),
        ("kronecker:30,100000", "bytes of memory"),
    ],
)
def test_errors_end_in_one_line(cli, arguments, message):
    outcome = cli(f"run {arguments}")
    assert outcome.exit_code != 0
    assert outcome.stdout == ""
    assert message in outcome.stderr.splitlines()[-1]


def test_file_names_stay_text(cli, tmp_path):
    name = "[red]\x1b]0;title\x07"
    assert "[red]\\x1b]0;title\\x07" in cli(f"run {name}").stderr
    (tmp_path / name).write_text("1 2")
    assert "[red]\\x1b]0;title\\x07" in cli(f"run {name}").stdout


def test_check(cli, monkeypatch):
    assert "agree" in cli("check kronecker:8 -s 3").stdout
    assert json.loads(cli("check g.txt --json").stdout)["ok"] is True

    def reject(*_):
        raise engine.VerificationError("vertex 20 is wrong")

    monkeypatch.setattr(crosscheck, "validate", reject)
    outcome = cli("check g.txt")
    assert outcome.exit_code == 1
    assert "vertex 20 is wrong" in outcome.stdout


def test_devices(cli):
    assert engine.devices()["cpu"].detail in cli("devices").stdout
    assert json.loads(cli("devices --json").stdout)["cpu"]["strategies"] == engine.strategies("cpu")


@pytest.mark.gpu
def test_components(cli, tmp_path):
    (tmp_path / "two.txt").write_text("30 10\n20 40\n50 40\n")
    for device in "cpu", "gpu":
        report = json.loads(cli(f"components two.txt --device {device} --json -o c.csv").output)
        assert (report["num_components"], report["largest_sizes"]) == (2, [3, 2])
        rows = (tmp_path / "c.csv").read_text().split()
        assert rows == ["vertex,component", "10,10", "20,20", "30,10", "40,20", "50,20"]
    assert "components  2\n" in cli("components two.txt").output


@pytest.mark.parametrize(
    ("sizes", "choice"),
    [
        ("--vertices 65.6M --arcs 3.6e9 --gpu-memory 80GB", "gpu hybrid"),
        ("--vertices 65.6M --arcs 3.6e9 --gpu-memory 15GB", "gpu streaming"),
        ("--vertices 65.6M --arcs 3.6e9 --gpu-memory 4GiB", "gpu zero-copy"),
        ("--vertices 65.6M --arcs 3.6e9 --gpu-memory 100MB", "cpu hybrid"),
        ("--vertices 226M --arcs 480M --gpu-memory 4GiB --device cpu", "cpu hybrid"),
        ("--vertices 226M --arcs 480M --gpu-memory 4GiB --device gpu", "gpu streaming"),
        ("uniform:10 --gpu-memory 40k --device gpu", "gpu zero-copy"),
        ("uniform:10", "cpu hybrid"),
    ],
)
@pytest.mark.gpu
def test_plan(cli, sizes, choice):
    report = json.loads(cli(f"plan {sizes} --json").output)
    assert f"{report['device']} {report['strategy']}" == choice
    assert report["device_bytes"] <= report["gpu_memory"]
    assert f"{choice}: " in cli(f"plan {sizes}").output


@pytest.mark.gpu
def test_a_plan_from_sizes_is_the_plan_for_the_graph(cli):
    graph = engine.generate.uniform(12, directed=True)
    sizes = f"--vertices {graph.num_vertices} --arcs {graph.num_arcs} --directed --parents"
    for room in 10**6, 200_000:
        report = json.loads(cli(f"plan {sizes} --gpu-memory {room} --device gpu --json").output)
        plan = engine.plan(graph, device="gpu", parents=True, memory_limit=room)
        assert (report["strategy"], report["device_bytes"]) == (plan.strategy, plan.device_bytes)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plan", "give either GRAPH"),
        ("plan g.txt --arcs 3", "give either GRAPH"),
        ("plan --vertices 3 --arcs 3 --seed 1", "--seed does not apply"),
        ("plan --vertices many --arcs 3", "'many' is not a size"),
        ("plan --vertices 3G --arcs 3", "3000000000"),
        ("plan --vertices 1M --arcs 9M --gpu-memory 1MB --device gpu", "engine.components"),
        ("run g.txt --device gpu --memory-limit 100", "100 are available"),
    ],
)
@pytest.mark.gpu
def test_plans_that_are_refused(cli, line, message):
    done = cli(line)
    assert done.exit_code != 0
    assert message in done.output


@pytest.mark.gpu
def test_a_trace_shows_the_thread_counts_of_a_basic_kernel(cli):
    rows = cli("run star:5 --strategy vertex-pull --trace").output.splitlines()
    assert (rows[0].split()[-3:], rows[2].split()[-3:]) == (
        ["threads", "active", "labelling"],
        ["5", "4", "4"],
    )

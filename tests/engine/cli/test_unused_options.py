"""An option that cannot have an effect gets an error, or a warning if a release accepted it."""

import json
from pathlib import Path

import pytest

from engine.cli import plan


@pytest.mark.parametrize(
    ("line", "warns"),
    [
        ("run g.txt --device cpu", True),
        ("components g.txt --device cpu", True),
        ("components g.txt --connection strong", True),
        ("run g.txt", False),
        ("components g.txt", False),
    ],
)
def test_a_gpu_memory_limit_on_work_that_must_run_on_the_cpu(cli, line, warns):
    done = cli(f"{line} --memory-limit 1GB")
    assert (done.exit_code, "no effect on the CPU" in done.stderr) == (0, warns)


@pytest.mark.parametrize(
    ("content", "warns"), [("p tw 2 1\n1 2", True), ("digraph { a -> b }", True), ("1 5", False)]
)
def test_no_relabel_on_a_format_that_fixes_the_labels(cli, content, warns):
    Path("g").write_text(content)
    done = cli("info g --no-relabel")
    assert (done.exit_code, "--no-relabel has no effect" in done.stderr) == (0, warns)


@pytest.mark.parametrize("command", ["run grid:3", "plan --vertices 9 --arcs 9"])
@pytest.mark.parametrize("flag", ["--header", "--no-header", "--no-relabel"])
def test_an_error_names_the_flag_as_it_was_typed(cli, command, flag):
    assert cli(f"{command} {flag}").stderr.startswith(f"Error: {flag} does not apply")


def test_a_plan_for_the_cpu_needs_no_gpu_memory(cli, monkeypatch):
    monkeypatch.setattr(plan, "free_gpu_bytes", lambda: None)
    line = "plan --vertices 1M --arcs 30M --json"
    assert json.loads(cli(f"{line} --device cpu").stdout)["device"] == "cpu"
    assert "give --gpu-memory" in cli(line).stderr

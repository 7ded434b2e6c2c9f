"""A program written against a release must keep working, so these records are never edited.

A release adds one: `python tests/released/interface.py > tests/released/interface-VERSION.json`.
Two releases called themselves 0.1.0; the records of the second also have its commit in their names.
"""

import json
import runpy
from collections import defaultdict
from importlib.metadata import entry_points
from pathlib import Path

import pytest
from click.testing import CliRunner

from engine.cli import main

from support import CPU_ONLY

HERE = Path(__file__).parent
PRESENT = runpy.run_path(str(HERE / "interface.py"))["describe"]()


def accepts_the_same_calls(old, new):
    """Parameters may be added if they have defaults, but none may move, go or change its own."""
    by_position = [each for each in old if each[1] == "POSITIONAL_OR_KEYWORD"]
    added = [each for each in new if each not in old]
    return (
        new[: len(by_position)] == by_position
        and all(each in new for each in old)
        and all(default is not None or kind.startswith("VAR_") for _, kind, default in added)
    )


def is_kept(name, old):
    if name not in PRESENT:
        return False
    if name.endswith("()"):
        return accepts_the_same_calls(old, PRESENT[name])
    return set(old) <= set(PRESENT[name])


@pytest.mark.parametrize(
    "record", sorted(HERE.glob("interface-*.json")), ids=lambda path: path.stem
)
def test_released_signatures_and_flags_are_kept(record):
    released = json.loads(record.read_text())
    assert len(released) > 300
    assert [name for name, old in released.items() if not is_kept(name, old)] == []


def test_a_break_would_be_noticed():
    graph, source, sources, *rest = PRESENT["engine.run()"]
    old = [graph, source, sources, *rest]
    assert accepts_the_same_calls(old, [*old, ["more", "KEYWORD_ONLY", "None"]])
    assert not accepts_the_same_calls(old, [*old, ["more", "KEYWORD_ONLY", None]])
    assert not accepts_the_same_calls(old, [source, graph, sources, *rest])
    assert not accepts_the_same_calls(old, [graph, source, *rest])
    assert not accepts_the_same_calls(old, [graph, source, [*sources[:2], "[0]"], *rest])
    assert not is_kept("bfs-engine run --gone", ["flag"])


def key_paths(document, path=""):
    if isinstance(document, dict):
        for key, value in document.items():
            yield f"{path}/{key}"
            yield from key_paths(value, f"{path}/{key}")
    elif isinstance(document, list):
        for value in document:
            yield from key_paths(value, path)


JSON_KEYS = defaultdict(set)
for record in sorted(HERE.glob("json-keys-*.json")):
    for command, keys in json.loads(record.read_text()).items():
        JSON_KEYS[command].update(keys)


@pytest.mark.parametrize("command", JSON_KEYS)
def test_released_json_keys_are_kept(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pairs.txt").write_text("0 8\n")
    done = CliRunner().invoke(main, [*command.split(), "--json"], catch_exceptions=False)
    expected = {key for key in JSON_KEYS[command] if not (CPU_ONLY and "/machine/gpu/" in key)}
    assert expected - set(key_paths(json.loads(done.stdout))) == set()


def test_both_entry_points_load():
    [command] = entry_points(group="console_scripts", name="bfs-engine")
    [backend] = entry_points(group="networkx.backends", name="bfs_engine")
    assert callable(command.load())
    assert callable(backend.load().convert_from_nx)

"""`run` and `info` say how the file was read."""

import json
from pathlib import Path

import pytest

import engine

from oracle import arcs_of


@pytest.mark.parametrize("command", ["run", "info"])
def test_a_tables_columns_header_and_direction(cli, command):
    Path("g.csv").write_text("year;Target;Source;Type\n2001;a;b;Undirected\n")
    said = cli(f"{command} g.csv").stdout
    assert "edgelist; split at semicolons; a header; columns 2 ('Source') -> 1 ('Target')" in said
    assert "undirected by column 3" in said
    facts = json.loads(cli(f"{command} g.csv --json").stdout)
    assert facts["format"] == "edgelist"
    assert facts["reading"] == {
        "layout": None,
        "delimiter": ";",
        "header": True,
        "columns": [2, 1],
        "column_names": ["Source", "Target"],
        "direction": "by column 3",
    }


@pytest.mark.parametrize(
    ("content", "flags", "said"),
    [
        ("1 2", "", "edgelist; split at blanks; no header; columns 0 -> 1; directed by default"),
        ("1 2", " --undirected", "; undirected as asked"),
        ("p tw 2 1\n1 2", "", "; undirected as the file declares"),
        ("a -- b", "", "arrows; undirected by the arrows"),
        (",a,b\na,0,1\nb,0,0", "", "matrix; rows are sources, with labels"),
        ("\x1b[2J,to it,n\n1,2,3", "", r"('\x1b[2J')"),
    ],
)
def test_the_line_that_run_prints(cli, content, flags, said):
    Path("g").write_text(content)
    assert said in cli(f"run g{flags}").stdout


def test_a_doubt_is_worded_in_flags(cli):
    Path("g").write_text("5 4\n0 1\n1 2\n2 3\n3 4\n")
    assert "pass --header if it is, or --no-header" in cli("info g").stderr
    assert "counts first" in cli("info g --header").stdout


@pytest.mark.parametrize(
    "content", ["5\n2\n1 2\n2 3", "from,to,type\n1,2,Undirected\n2,3,Directed", "3 2\n1 2\n2 9"]
)
def test_converting_under_a_memory_limit_reads_as_load_does(cli, content):
    Path("g").write_text(content)
    assert cli("convert g g.bfsg --memory-limit 2MiB").exit_code == 0
    converted, loaded = engine.load("g.bfsg"), engine.load("g")
    assert (list(converted.labels), arcs_of(converted)) == (list(loaded.labels), arcs_of(loaded))

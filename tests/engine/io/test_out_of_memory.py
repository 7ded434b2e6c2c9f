import errno
import mmap
import re

import numpy as np
import pytest
from click.testing import CliRunner

import engine
from engine.cli import main
from engine.io import binary
from engine.io.formats import edge_list, parquet
from engine.support import memory


def exhaust(*_arguments, **_options):
    np.empty(1 << 60, np.uint8)


@pytest.mark.parametrize(("name", "module"), [("g.txt", edge_list), ("g.parquet", parquet)])
def test_reading_names_the_file(tmp_path, monkeypatch, name, module):
    engine.save(engine.generate.chain(3), tmp_path / name)
    monkeypatch.setattr(module, "collect_edges", exhaust)
    with pytest.raises(engine.CapacityError, match=f"{name}: memory ran out while read") as caught:
        engine.load(tmp_path / name)
    assert caught.value.needed == 1 << 60


def test_a_mapping_that_does_not_fit(tmp_path, monkeypatch):
    def refuse(*_arguments, **_options):
        raise OSError(errno.ENOMEM, "Cannot allocate memory")

    engine.save(engine.generate.chain(3), tmp_path / "g.bfsg")
    monkeypatch.setattr(mmap, "mmap", refuse)
    with pytest.raises(engine.CapacityError, match=r"g\.bfsg: memory ran out"):
        engine.load(tmp_path / "g.bfsg")


def test_writing_names_the_file_and_leaves_none(tmp_path, monkeypatch):
    monkeypatch.setattr(binary, "write_array", exhaust)
    with pytest.raises(engine.CapacityError, match=r"g\.sg\.gz: memory ran out while writing"):
        engine.save(engine.generate.chain(3), tmp_path / "g.sg.gz")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("is_planned", [True, False])
def test_a_command_says_what_it_lacks(tmp_path, monkeypatch, is_planned):
    (tmp_path / "g.net").write_text("*Vertices 5000000\n*Arcs\n1 2\n")
    if is_planned:
        monkeypatch.setattr(memory, "available_bytes", lambda: 70_000_000)
    else:
        monkeypatch.setattr(np, "median", lambda _degrees: np.empty(2**50, np.uint8))
    said = CliRunner().invoke(main, ["info", str(tmp_path / "g.net")]).stderr
    purpose = "g.net: counting the degrees of 5,000,000 vertices" if is_planned else "the next step"
    assert re.search(f"{purpose} needs [0-9,]+ bytes of memory, and [0-9,]+ are available", said)

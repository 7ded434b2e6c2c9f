"""NetworkX's own tests, with every call that the backend can take sent to it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

from engine.networkx_backend.catalog import functions

FILES = [
    "bipartite/tests/test_basic.py",
    "centrality/tests/test_betweenness_centrality.py",
    "centrality/tests/test_closeness_centrality.py",
    "centrality/tests/test_harmonic_centrality.py",
    "components/tests/test_connected.py",
    "components/tests/test_strongly_connected.py",
    "components/tests/test_weakly_connected.py",
    "shortest_paths/tests/test_generic.py",
    "shortest_paths/tests/test_unweighted.py",
    "tests/test_dag.py",
    "tests/test_distance_measures.py",
    "tests/test_efficiency.py",
    "tests/test_wiener.py",
    "traversal/tests/test_bfs.py",
]


@pytest.mark.slow
def test_networkx_own_tests_pass_and_reach_the_backend(tmp_path):
    shutil.copy(Path(__file__).with_name("networkx_plugin.py"), tmp_path)
    (tmp_path / "pytest.ini").write_text("[pytest]\n")
    home = Path(nx.__file__).parent
    command = [sys.executable, "-m", "pytest", "-q", "-c", "pytest.ini", f"--confcutdir={home}"]
    command += ["-p", "networkx_plugin", "-p", "no:cacheprovider", "--assert=plain"]
    command += [home / "algorithms" / name for name in FILES]
    settings = {
        "NETWORKX_TEST_BACKEND": "bfs_engine",
        "NETWORKX_FALLBACK_TO_NX": "True",
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    }
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | settings, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-4000:]
    assert json.loads((tmp_path / "calls.json").read_text()).keys() == functions().keys()

"""Imports run one way, down the layers that docs/architecture.md draws."""

import ast
from graphlib import TopologicalSorter

import pytest

from support import ROOT

# From the bottom up. A module may import its own part and any part in a lower layer.
LAYERS = [
    ["cpu_omp", "gpu"],
    ["engine.errors", "engine.old_pickles"],
    ["engine.support"],
    ["engine.layout"],
    ["engine.graph"],
    ["engine.io", "engine.generate"],
    ["engine.backends"],
    ["engine.search"],
    ["engine.algorithms", "engine.tuning", "engine.distributed"],
    ["engine"],
    ["engine.cli", "engine.networkx_backend"],
    ["engine.__main__"],
]
# Each of these is an import inside one function.
EXCEPTIONS = {
    ("engine.graph.core", "engine.backends.selection"),  # Graph.prepare
    ("engine.graph.coerce", "engine.io.loading"),  # a path that is given for a graph
}
# No other device does this work, so there is no protocol to go through.
CPU_ONLY_WORK = [
    f"engine.backends.cpu.{name}"
    for name in ("betweenness", "extents", "local_search", "queries", "strong_components")
]

HEIGHT = {part: height for height, parts in enumerate(LAYERS) for part in parts}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("engine", "cpu_omp", "gpu")
    for path in (ROOT / package).rglob("*.py")
}
TREES = {module: ast.parse(path.read_text()) for module, path in FILES.items()}


def imported_by(nodes):
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import would escape these tests"
            for alias in node.names:
                yield name if (name := f"{node.module}.{alias.name}") in FILES else node.module


def all_imports():
    """Pairs of modules, with the imports inside functions and those for type checkers."""
    return {(module, used) for module in TREES for used in imported_by(ast.walk(TREES[module]))}


def part_of(module):
    names = module.split(".")
    return ".".join(names[:2] if names[0] == "engine" else names[:1])


def test_every_module_is_in_a_layer_and_few_are_loose():
    assert {part_of(module) for module in FILES} == HEIGHT.keys()
    assert len(list((ROOT / "engine").glob("*.py"))) <= 6


def test_only_the_named_imports_go_up_or_sideways():
    assert {
        (module, used)
        for module, used in all_imports()
        if part_of(used) != part_of(module)
        and HEIGHT.get(part_of(used), -1) >= HEIGHT[part_of(module)]
    } == EXCEPTIONS


def test_code_above_the_backends_does_not_know_the_devices():
    assert {
        (module, used)
        for module, used in all_imports()
        if HEIGHT[part_of(module)] > HEIGHT["engine.backends"]
        and part_of(module) != "engine.distributed"  # which drives the CPU's steps itself
        and used not in CPU_ONLY_WORK
        and (
            part_of(used) == "gpu"
            or used.startswith(("engine.backends.cpu", "engine.backends.gpu"))
        )
    } == set()


def test_the_product_knows_no_tests():
    used = {part_of(used) for _, used in all_imports()}
    assert not used & {"bench", "cudasim", "oracle", "support", "pytest"}


def test_no_modules_import_each_other_at_the_top():
    graph = {
        module: set(imported_by(tree.body)) & FILES.keys() - {module}
        for module, tree in TREES.items()
    }
    assert set(TopologicalSorter(graph).static_order()) == FILES.keys()


def test_no_module_and_its_package_wait_for_each_other():
    """Two threads, one importing each, would deadlock, and Python would raise ImportError."""
    entered_only_by_package = {"engine.cli", "engine.distributed", "engine.networkx_backend"}
    for module, tree in TREES.items():
        # Only the package imports that one.
        used = [name for name in imported_by(tree.body) if name != "engine.old_pickles"]
        if module not in entered_only_by_package:
            assert not [name for name in used if name.startswith(f"{module}.")], module
        # NumPy's package imports its modules, so it has to come first.
        assert [name for name in used if part_of(name) == "numpy"][:1] in ([], ["numpy"]), module


@pytest.mark.parametrize("package", ["engine", "cpu_omp", "gpu"])
def test_tests_mirror_the_folders(package):
    tested = {
        path.parent.relative_to(ROOT / "tests")
        for path in (ROOT / "tests" / package).rglob("test_*.py")
    }
    assert {folder for folder in tested if not (ROOT / folder).is_dir()} == set()


def test_formats_build_on_tables_and_not_the_other_way_round():
    of_tables = {used for module, used in all_imports() if module.startswith("engine.io.table")}
    assert not [used for used in of_tables if used.startswith("engine.io.formats")]

"""What real CuPy and NVRTC can confirm without a GPU. They run in processes of their own."""

import json
import re
from itertools import product

import pytest

from gpu.device import launcher

from support import SIMULATOR, run_python

pytestmark = pytest.mark.slow

# CuPy's binding knows only NVRTC 13, so both libraries are called directly.
COMPILE = """
    import ctypes, json, pathlib, nvidia
    from gpu.device import launcher

    roots = map(pathlib.Path, nvidia.__path__)
    [path] = [each for root in roots for each in root.glob("*/lib/libnvrtc.so.{major}")]
    builtins = [ctypes.CDLL(each) for each in path.parent.glob("libnvrtc-builtins.so.*")]
    nvrtc = ctypes.CDLL(path)
    logs = []
    for file, variant in {jobs}:
        program, size = ctypes.c_void_p(), ctypes.c_size_t()
        source = launcher.source_of(file).encode()
        assert not nvrtc.nvrtcCreateProgram(ctypes.byref(program), source, b"a.cu", 0, None, None)
        options = [*launcher.Variant(*variant).options(), "-arch={arch}", "--ptxas-options=-v"]
        array = (ctypes.c_char_p * len(options))(*map(str.encode, options))
        status = nvrtc.nvrtcCompileProgram(program, len(options), array)
        nvrtc.nvrtcGetProgramLogSize(program, ctypes.byref(size))
        nvrtc.nvrtcGetProgramLog(program, log := ctypes.create_string_buffer(size.value))
        assert status == 0, log.value.decode()
        logs.append(log.value.decode())
    print(json.dumps(logs))
"""

LIST_NAMES = """
    import inspect, json, pkgutil, importlib, cupy

    def own(space, prefix):
        for name, value in vars(space).items():
            is_ours = (getattr(value, "__module__", None) or "").startswith("cupy")
            if name in ("__init__", "__new__", "__call__") and is_ours:
                yield prefix + "." + name, keywords(value)
            elif not name.startswith("_") and (is_ours or inspect.isclass(space)):
                yield prefix + "." + name, keywords(value)
                if inspect.isclass(value):
                    yield from own(value, prefix + "." + name)

    def keywords(value):
        if not inspect.isfunction(value):
            return []
        names = inspect.signature(value).parameters
        return [name for name in names if name not in ("self", "cls") and name[0] != "_"]

    modules = ["cupy", "cupy.cuda", "cupy.cuda.runtime", "cupy.cuda.memory", "cupy.cuda.compiler"]
    modules += ["cupy.cuda.nvrtc"]
    offered = {}
    for name in modules:
        module = importlib.import_module(name)
        offered.update(own(module, name))
    print(json.dumps(offered))
"""

FIND_MISSING = """
    import functools, inspect, json, re, cupy

    def parameters(owner, value):
        try:
            found = " ".join(inspect.signature(value).parameters)
        except (TypeError, ValueError):
            found = ""
        # Cython puts a signature at the head of the docstring.
        for each in value, owner:
            found += " " + (each.__doc__ or "").partition("\\n")[0]
        return re.findall(r"\\w+", found)

    missing = []
    for path, keywords in json.loads({offered!r}).items():
        *owners, name = path.split(".")[1:]
        try:
            owner = functools.reduce(getattr, owners, cupy)
            value = getattr(owner, name)
        except AttributeError:
            missing.append(path)
            continue
        known = parameters(owner, value)
        if inspect.isclass(owner):
            known += [word for base in owner.__mro__ for word in parameters(base, base)]
        missing += [f"{{path}}({{word}})" for word in keywords if word not in known]
    print(json.dumps(missing))
"""


EVERY_VARIANT = list(product([False, True], repeat=2))
MOST_REGISTERS = [(True, True)]


@pytest.mark.parametrize(
    ("major", "arch", "variants"),
    [
        *((12, arch, MOST_REGISTERS) for arch in ("sm_60", "sm_70")),
        (13, "sm_75", EVERY_VARIANT),
        *((13, arch, MOST_REGISTERS) for arch in ("sm_80", "sm_90", "sm_120")),
    ],
)
def test_every_variant_compiles_without_warnings_or_spills(major, arch, variants):
    files = sorted({file for file, _ in launcher.declarations().values()})
    script = COMPILE.format(major=major, arch=arch, jobs=list(product(files, variants)))
    text = "\n".join(
        json.loads(run_python(script, timeout=600, PYTHONPATH=str(launcher.KERNELS.parents[1])))
    )
    compiled = re.findall(rf"entry function '(\w+)' for '{arch}'", text)
    assert sorted(compiled) == sorted(len(variants) * list(launcher.declarations()))
    usage = re.findall(
        r"(\d+) bytes stack frame, (\d+) bytes spill stores, (\d+) bytes spill", text
    )
    assert len(usage) >= len(compiled)
    assert set(usage) == {("0", "0", "0")}
    warnings = [line for line in text.splitlines() if "warning" in line]
    assert [line for line in warnings if "Architectures prior to" not in line] == []


def missing_from_real_cupy(offered):
    return json.loads(run_python(FIND_MISSING.format(offered=json.dumps(offered)), PYTHONPATH=""))


def test_the_stand_in_offers_nothing_that_cupy_lacks():
    offered = json.loads(run_python(LIST_NAMES, PYTHONPATH=str(SIMULATOR)))
    assert offered["cupy.ndarray.set"] == ["arr", "stream"]
    assert offered["cupy.cuda.Stream.__init__"] == ["null", "non_blocking"]
    invented = {"cupy.cuda.runtime.hostGetDevicePointer": [], "cupy.ndarray.set": ["arr", "queue"]}
    assert missing_from_real_cupy(offered | invented) == [
        "cupy.ndarray.set(queue)",
        "cupy.cuda.runtime.hostGetDevicePointer",
    ]

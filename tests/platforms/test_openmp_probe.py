"""setup.py finds OpenMP wherever a compiler keeps it. Scripts around GCC stand in for others."""

import os
import runpy
import shutil
import subprocess
import sys

import pytest
from setuptools import Distribution, Extension
from setuptools.errors import PlatformError

from support import ROOT

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("gcc"), reason="the stand-ins need GCC"
)

# It takes OpenMP's flag only by way of the preprocessor, and has neither header nor library.
APPLE_CLANG = """
kept=() previous= has_header=
for word; do
    [[ $word == -I* && -e ${word#-I}/omp.h ]] && has_header=yes
    [[ $word == -fopenmp && $previous != -Xpreprocessor ]] && exit 1
    [[ $word == -lomp && " $* " != *" -L"*/libomp*/lib" "* ]] && exit 1
    [[ $word != -Xpreprocessor ]] && kept+=("$word")
    previous=$word
done
[[ " $* " == *" -fopenmp "* && -z $has_header ]] && exit 1
exec gcc "${kept[@]}"
"""
OLD_COMPILERS = {
    "OpenMP 4.0": 'exec gcc "$@" -U_OPENMP -D_OPENMP=201307',
    "GCC 8, which cannot release its threads": (
        'exec gcc "$@" -Domp_pause_resource_all=not_in_the_library'
    ),
    "a flag that is taken and ignored": 'exec gcc "${@/#-fopenmp/-w}"',
}


@pytest.fixture
def configure(tmp_path, monkeypatch):
    """Gives each module's flags, for a compiler that is this shell script."""
    for name in "BFS_ENGINE_OPENMP", "CONDA_PREFIX", "HOMEBREW_PREFIX", "CPPFLAGS", "LDFLAGS":
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(ROOT)
    setup = runpy.run_path("setup.py")
    setup["HOMEBREW_PREFIXES"][:] = [str(tmp_path / "usual")]

    class Configure(setup["BuildKernels"]):
        def build_extension(self, extension):
            """Leaves a file that says when the module's inputs last changed."""
            changed = max(os.stat(path).st_mtime_ns for path in extension.depends)
            (tmp_path / extension.name).write_text(str(changed))

    def configure(script):
        compiler = tmp_path / "compiler"
        compiler.write_text(f"#!/usr/bin/env bash\n{script}\n")
        compiler.chmod(0o755)
        monkeypatch.setenv("CC", str(compiler))
        names = {"team": setup["OPENMP_MODULE"], "plain": "plain", "avx2": "kernels_avx2"}
        modules = [Extension(name, []) for name in names.values()]
        command = Configure(Distribution({"ext_modules": modules}))
        command.build_temp = str(tmp_path / "build")
        command.ensure_finalized()
        command.run()
        flags = {
            each.name: each.extra_compile_args + each.extra_link_args for each in command.extensions
        }
        return {short: flags[name] for short, name in names.items() if name in flags}

    return configure


def install_libomp(folder):
    """GCC's runtime, laid out as LLVM's is."""
    for ours, gccs in ("include/omp.h", "include/omp.h"), ("lib/libomp.so", "libgomp.so"):
        (folder / ours).parent.mkdir(parents=True)
        found = subprocess.check_output(["gcc", f"-print-file-name={gccs}"], text=True)
        (folder / ours).symlink_to(found.strip())
    return folder


def test_gcc_takes_the_usual_flag(configure):
    flags = configure('exec gcc "$@"')
    assert flags["team"].count("-fopenmp") == 2
    assert "-fopenmp" not in flags["plain"]


@pytest.mark.parametrize("prefix", ["usual", "chosen"])
def test_apple_clang_finds_homebrews_libomp(configure, tmp_path, monkeypatch, prefix):
    monkeypatch.setenv("HOMEBREW_PREFIX", str(tmp_path / "chosen"))
    folder = install_libomp(tmp_path / prefix / "opt/libomp")
    flags = " ".join(configure(APPLE_CLANG)["team"])
    assert f"-Xpreprocessor -fopenmp -I{folder}/include" in flags
    assert flags.endswith(f"-L{folder}/lib -Wl,-rpath,{folder}/lib -lomp")


def test_condas_libomp_comes_before_homebrews(configure, tmp_path, monkeypatch):
    install_libomp(tmp_path / "usual/opt/libomp")
    monkeypatch.setenv("CONDA_PREFIX", str(conda := install_libomp(tmp_path / "libomp in conda")))
    assert f"-L{conda}/lib" in configure(APPLE_CLANG)["team"]


def test_apple_clang_takes_the_libomp_that_the_user_points_to(configure, tmp_path, monkeypatch):
    folder = install_libomp(tmp_path / "libomp")
    monkeypatch.setenv("CPPFLAGS", f"-I{folder}/include")
    monkeypatch.setenv("LDFLAGS", f"-L{folder}/lib")
    assert configure(APPLE_CLANG)["team"][-3:] == ["-Xpreprocessor", "-fopenmp", "-lomp"]


@pytest.mark.parametrize(
    "script", [APPLE_CLANG, *OLD_COMPILERS.values()], ids=["Apple Clang alone", *OLD_COMPILERS]
)
def test_without_usable_openmp_the_build_says_what_to_install(configure, capsys, script):
    flags = configure(script)
    assert flags["team"] == flags["plain"]
    assert "brew install libomp" in capsys.readouterr().err


def test_openmp_can_be_declined_or_demanded(configure, monkeypatch):
    monkeypatch.setenv("BFS_ENGINE_OPENMP", "0")
    assert "-fopenmp" not in configure('exec gcc "$@"')["team"]
    for value, message in ("1", "no usable OpenMP"), ("off", "0 or 1, not 'off'"):
        monkeypatch.setenv("BFS_ENGINE_OPENMP", value)
        with pytest.raises(PlatformError, match=message):
            configure(APPLE_CLANG)


def test_the_compilers_target_decides_the_modules_and_libraries(configure, monkeypatch):
    monkeypatch.setenv("BFS_ENGINE_OPENMP", "0")
    windows = configure('exec gcc "$@" -D__x86_64__ -D_WIN32')
    assert ("-mavx2" in windows["avx2"], "-mavx2" in windows["plain"]) == (True, False)
    assert "-lsynchronization" in windows["team"]
    assert configure('exec gcc "$@" -U__x86_64__') == {"team": [], "plain": []}


def test_a_broken_compiler_is_not_taken_for_another_processor(configure):
    with pytest.raises(PlatformError, match="cannot build an empty program"):
        configure("exit 1")


def test_a_module_is_out_of_date_once_its_flags_change(configure, tmp_path, monkeypatch):
    names, changes = ["cpu_omp.runtime._team", "plain"], []
    for wish in "0", "0", "1":
        monkeypatch.setenv("BFS_ENGINE_OPENMP", wish)
        configure('exec gcc "$@"')
        changes.append([(tmp_path / name).read_text() for name in names])
    assert [len(set(times)) for times in zip(*changes, strict=True)] == [2, 1]
    assert changes[0] == changes[1]

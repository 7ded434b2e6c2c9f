"""Builds the Cython extensions. Everything else is in pyproject.toml.

A compiler without OpenMP gives a single-threaded build. BFS_ENGINE_OPENMP=0 asks for such a build,
and BFS_ENGINE_OPENMP=1 refuses it.
"""

import os
import platform
import shlex
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, LinkError, PlatformError


class Flags(NamedTuple):
    compiling: tuple[str, ...] = ()
    linking: tuple[str, ...] = ()

    def add_to(self, extension: Extension) -> None:
        extension.extra_compile_args += self.compiling
        extension.extra_link_args += self.linking


PACKAGE = Path("cpu_omp")
OPENMP_MODULE = "cpu_omp.runtime._team"  # every other module gets its threads from this one
# Only modules with these suffixes may use more than the baseline: they are imported after a check.
AVX2 = "-mavx2", "-mbmi", "-mbmi2", "-mpopcnt"
INSTRUCTION_SETS = {"avx2": Flags(AVX2), "avx512": Flags((*AVX2, "-mavx512f"))}
# Intel's Skylake family runs a loop much slower if one of its jumps touches a 32-byte boundary.
# Without this padding, an edit anywhere in a module can change a kernel's speed by a tenth.
# GCC and Clang spell it differently.
ALIGN_JUMPS = [Flags((prefix + "-mbranches-within-32B-boundaries",)) for prefix in ("-Wa,", "")]
WINDOWS = Flags(linking=("-lsynchronization",))  # for WaitOnAddress
HOMEBREW_PREFIXES = ["/opt/homebrew", "/usr/local"]  # on Apple's processors, and on Intel's

EMPTY_PROBE = "int main(void) { return 0; }\n"
# GCC gives its OpenMP version as 4.5 whether or not it has the one call of 5.0 that we need, so the
# calls themselves have to link.
OPENMP_PROBE = """
#include "runtime/openmp.h"
#include "runtime/platform.h"
#if _OPENMP < 201511
#error OpenMP 4.5 is needed
#endif
int main(void) {
    int count = bfs_openmp_thread_limit() + bfs_openmp_num_places();
#pragma omp parallel
    bfs_atomic_add(&count, bfs_openmp_team_size());
    bfs_release_openmp_threads();
    return count;
}
"""
NO_OPENMP = (
    "the C compiler has no usable OpenMP. Use GCC 9 or later, or install libomp for Clang "
    "(macOS: brew install libomp; conda: llvm-openmp; Debian: libomp-dev)"
)
MAX_CYTHON_PROCESSES = 8
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,  # plain built-in functions need far less C
    "freethreading_compatible": True,
}


class BuildKernels(build_ext):
    """Asks the compiler what it can do, since it may be building for another machine."""

    def build_extensions(self) -> None:
        self.choose_flags()
        self.depend_on_flags()
        self.parallel = self.parallel or os.cpu_count()
        super().build_extensions()

    def choose_flags(self) -> None:
        if self.compiler.compiler_type == "msvc":
            raise PlatformError("bfs-engine needs GCC or Clang. On Windows, install it in WSL")
        if not self.builds(Flags()):
            raise PlatformError("the C compiler cannot build an empty program; see its message")
        common = [WINDOWS] if self.defines("_WIN32") else []
        if self.defines("__x86_64__"):
            common.append(next(filter(self.builds, ALIGN_JUMPS), Flags()))
        else:
            self.extensions = [each for each in self.extensions if not wider_flags(each)]
        for extension in self.extensions:
            for flags in common:
                flags.add_to(extension)
            if wider := wider_flags(extension):
                wider.add_to(extension)
            if extension.name == OPENMP_MODULE:
                self.openmp_flags().add_to(extension)

    def depend_on_flags(self) -> None:
        """setuptools compares only the files' times, and would keep a build without OpenMP."""
        commands = self.compiler.compiler_so, self.compiler.linker_so
        for extension in self.extensions:
            flags = repr((commands, extension.extra_compile_args, extension.extra_link_args))
            record = Path(self.build_temp, f"{extension.name}.flags")
            if not record.exists() or record.read_text() != flags:
                record.parent.mkdir(parents=True, exist_ok=True)
                record.write_text(flags)
            extension.depends = [*extension.depends, str(record)]

    def openmp_flags(self) -> Flags:
        wish = os.environ.get("BFS_ENGINE_OPENMP", "")
        if wish not in ("", "0", "1"):
            raise PlatformError(f"BFS_ENGINE_OPENMP must be 0 or 1, not {wish!r}")
        if wish == "0":
            return Flags()
        for flags in openmp_candidates():
            if self.builds(flags, OPENMP_PROBE):
                return flags
        if wish == "1":
            raise PlatformError(f"BFS_ENGINE_OPENMP is 1, but {NO_OPENMP}")
        print(f"bfs-engine: building single-threaded, since {NO_OPENMP}", file=sys.stderr)
        return Flags()

    def defines(self, macro: str) -> bool:
        """Looks for a symbol, since a probe that failed would put an error in every build's log."""
        program = f"#ifndef {macro}\nint macro_is_missing = 1;\n#endif\n{EMPTY_PROBE}"
        with tempfile.TemporaryDirectory() as folder:
            compiled = Path(self.compile_probe(program, Flags(), folder))
            return b"macro_is_missing" not in compiled.read_bytes()

    def builds(self, flags: Flags, program: str = EMPTY_PROBE) -> bool:
        """Whether the program compiles and links. A library would link with symbols missing."""
        # setuptools links a library with the user's flags, but not a program.
        given = " ".join(os.environ.get(name, "") for name in ("CFLAGS", "LDFLAGS"))
        linking = [*flags.linking, *shlex.split(given)]
        with tempfile.TemporaryDirectory() as folder:
            try:
                compiled = self.compile_probe(program, flags, folder)
                self.compiler.link_executable([compiled], "probe", folder, extra_postargs=linking)
            except (CompileError, LinkError):
                return False
        return True

    def compile_probe(self, program: str, flags: Flags, folder: str) -> str:
        """Returns the object file."""
        source = Path(folder, "probe.c")
        source.write_text(program)
        compiling = [f"-I{PACKAGE}", "-D_GNU_SOURCE", *flags.compiling]
        [compiled] = self.compiler.compile([str(source)], folder, extra_postargs=compiling)
        return str(compiled)


def openmp_candidates() -> Iterator[Flags]:
    """The ways to ask for OpenMP, best first."""
    yield Flags(("-fopenmp",), ("-fopenmp",))
    # Apple's Clang understands the pragmas, but refuses the flag and brings no library.
    pragmas = "-Xpreprocessor", "-fopenmp"
    yield Flags(pragmas, ("-lomp",))  # wherever CPPFLAGS and LDFLAGS point
    for folder in libomp_folders():
        if (folder / "include/omp.h").exists():
            libraries = f"-L{folder}/lib", f"-Wl,-rpath,{folder}/lib", "-lomp"
            yield Flags((*pragmas, f"-I{folder}/include"), libraries)


def libomp_folders() -> list[Path]:
    """conda's comes first: its NumPy may load that copy, and a second one ends the process."""
    conda = [sys.base_prefix, os.environ.get("CONDA_PREFIX")]
    homebrew = [os.environ.get("HOMEBREW_PREFIX"), *HOMEBREW_PREFIXES]
    return [
        *(Path(prefix) for prefix in conda if prefix),
        *(Path(prefix, "opt/libomp") for prefix in homebrew if prefix),
    ]


def wider_flags(extension: Extension) -> Flags | None:
    return INSTRUCTION_SETS.get(extension.name.rpartition("_")[2])


def describe(source: Path) -> Extension:
    is_sanitized = "-fsanitize" in os.environ.get("CFLAGS", "")
    return Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        include_dirs=[str(PACKAGE)],
        depends=[header.as_posix() for header in sorted(PACKAGE.rglob("*.h"))],
        extra_compile_args=[] if is_sanitized else ["-O3", "-g0"],
    )


# Cython's worker processes may import this file again.
if __name__ == "__main__":
    if sys.platform == "darwin":
        # python.org's Python would build for both processors, but libomp and AVX2 suit only one.
        os.environ.setdefault("ARCHFLAGS", f"-arch {platform.machine()}")
    setup(
        cmdclass={"build_ext": BuildKernels},
        ext_modules=cythonize(
            [describe(source) for source in sorted(PACKAGE.rglob("*.pyx"))],
            build_dir="build/cython",
            cache="CYTHON_CACHE_DIR" in os.environ,
            nthreads=min(os.cpu_count() or 1, MAX_CYTHON_PROCESSES),
            compiler_directives=DIRECTIVES,
        ),
    )

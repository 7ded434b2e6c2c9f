#!/usr/bin/env bash
# Compiles every kernel in this folder for Windows and for macOS. Nothing that it builds is run.
#
# `make cross-compile` calls it in a copy of the project. It needs MinGW (Debian's
# gcc-mingw-w64-x86-64). Zig, from PyPI, brings a Clang and the system headers of macOS.
set -euo pipefail

command -v x86_64-w64-mingw32-gcc > /dev/null || { echo "MinGW is missing; see $0" >&2; exit 1; }

# Python's headers are the same everywhere, except for pyconfig.h.
headers=$PWD/build/python-headers
mkdir -p "$headers"
cp -R "$(python -c 'import sysconfig; print(sysconfig.get_path("include"))')"/. "$headers"
cp tests/platforms/pyconfig.h "$headers"

# There is no Python for these systems to link with, so its symbols are left open.
build() {
    local name=$1 compiler=$2 linking=$3
    echo "Compiling for $name"
    CC=$compiler LDSHARED="$compiler $linking" CPPFLAGS="-I$headers" \
        CFLAGS="-Wall -Werror=implicit-function-declaration -Werror=incompatible-pointer-types" \
        python setup.py --quiet build_ext --build-temp "build/$name" --build-lib "build/$name"
}

BFS_ENGINE_OPENMP=1 build windows x86_64-w64-mingw32-gcc "-shared -Wl,--noinhibit-exec"
BFS_ENGINE_OPENMP=0 build macos "python -m ziglang cc -target aarch64-macos" \
    "-shared -undefined dynamic_lookup"

for platform in win32 darwin; do
    mypy --platform $platform --cache-dir "build/mypy-$platform" engine cpu_omp gpu
done

#!/usr/bin/env bash
# Compiles every kernel in this folder for Windows and for macOS. Nothing that it builds is run.
#
# `make cross-compile` calls it in a copy of the project. It needs MinGW (Debian's
# gcc-mingw-w64-x86-64). Zig, from PyPI, brings a Clang and the system headers of macOS.
set -euo pipefail

mingw=x86_64-w64-mingw32
command -v $mingw-gcc > /dev/null || { echo "MinGW is missing; see $0" >&2; exit 1; }

# Python's headers are the same everywhere, except for pyconfig.h.
headers=$PWD/build/python-headers
mkdir -p "$headers"
cp -R "$(python -c 'import sysconfig; print(sysconfig.get_path("include"))')"/. "$headers"
cp tests/platforms/pyconfig.h "$headers"

build() {
    local name=$1
    shift
    echo "Compiling for $name"
    CPPFLAGS="-I$headers" CFLAGS="-Werror=implicit-function-declaration" python setup.py --quiet \
        build_ext --build-temp "build/$name" --build-lib "build/$name" "$@"
}

# Windows leaves no symbol open, so Python's are listed in an import library for the purpose.
{ echo EXPORTS; grep -rohE '\b_?Py\w+' "$headers" | sort -u; } > build/python3.def
$mingw-dlltool --input-def build/python3.def --dllname python3.dll --output-lib build/libpython3.a
CC=$mingw-gcc LDSHARED="$mingw-gcc -shared" BFS_ENGINE_OPENMP=1 \
    build windows --library-dirs build --libraries python3

# Zig has no libomp.
clang="python -m ziglang cc -target aarch64-macos"
CC=$clang LDSHARED="$clang -shared -undefined dynamic_lookup" BFS_ENGINE_OPENMP=0 build macos

for platform in win32 darwin; do
    mypy --platform $platform --cache-dir "build/mypy-$platform" engine cpu_omp gpu
done

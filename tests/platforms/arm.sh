#!/usr/bin/env bash
# Builds the project in this folder for aarch64, and runs pytest there under emulation.
#
# `make test-arm` calls it in a copy of the project. It needs Debian, with the packages
# gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user, and changes nothing outside the folder.
set -euo pipefail

for tool in aarch64-linux-gnu-gcc qemu-aarch64 apt-get; do
    command -v $tool > /dev/null || { echo "$tool is missing; see $0" >&2; exit 1; }
done

work=$PWD/build/emulated
root=$work/root
python=$work/python

unpack_debians_python() {
    local apt=(
        apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64
        -o "Dir::State=$work/apt" -o "Dir::State::status=$work/apt/status" -o "Dir::Cache=$work/apt"
        -o "APT::Sandbox::User=$(id -un)" -o Debug::NoLocking=1
    )
    mkdir -p "$work"/apt/{lists,archives}/partial "$root/usr/lib"
    touch "$work/apt/status"
    ln -sfn usr/lib "$root/lib"
    # One of the machine's sources may lack arm64. A missing package fails the next step.
    "${apt[@]}" update || true
    "${apt[@]}" install --download-only --no-install-recommends \
        python3 libpython3-dev libgomp1 libstdc++6
    for package in "$work"/apt/archives/*.deb; do
        dpkg-deb --fsys-tarfile "$package" | tar -x --keep-directory-symlink -C "$root"
    done
    # Python takes this script for its own executable, so the tests' subprocesses use it too.
    cat > "$python" <<END
#!/bin/sh
export PYTHONHOME="$root/usr"
exec qemu-aarch64 -L "$root" -0 "$python" "$root/usr/bin/python3" "\$@"
END
    chmod +x "$python"
}

[ -x "$python" ] || unpack_debians_python
version=$("$python" -c 'import sysconfig; print(sysconfig.get_python_version())')
libraries=$root/usr/lib/python3/dist-packages

if ! cmp -s constraints.txt "$work/installed.txt"; then
    rm -rf "$libraries"
    uv pip install --quiet --target "$libraries" --python-version "$version" \
        --python-platform aarch64-manylinux_2_28 --only-binary :all: --constraint constraints.txt \
        --requirements pyproject.toml --extra networkx --extra pandas --extra plot \
        hypothesis pytest pytest-xdist setuptools threadpoolctl Cython \
        duckdb igraph polars rustworkx
    # Compiling is slow under emulation, and each subprocess would do it again.
    python -m compileall -qq -j0 -x '/tests?/' "$root/usr/lib/python$version" "$libraries" || true
    cp constraints.txt "$work/installed.txt"
fi

export CC=aarch64-linux-gnu-gcc  # some tests compile too
LDSHARED="$CC -shared" BFS_ENGINE_OPENMP=1 \
    CPPFLAGS="-I$root/usr/include/python$version -idirafter $root/usr/include" \
    SETUPTOOLS_EXT_SUFFIX=.so python setup.py --quiet egg_info build_ext --inplace

PYTHONPATH=$PWD exec "$python" -m pytest "$@"

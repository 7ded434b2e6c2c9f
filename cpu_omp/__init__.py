"""The CPU backend: Cython and OpenMP kernels on plain arrays. Internal; use `engine`.

Each job has a folder. All of them stand on runtime/ and graph/, and none imports another.
The kernels check their arrays' types, but trust the values in them.
"""

from importlib.util import find_spec

if find_spec("cpu_omp.runtime._team") is None:
    raise ImportError(
        f"the kernels in {__path__[0]} are not built for this Python. In a clone, run "
        "`pip install -e .`; or start Python in another folder, to use a copy that is installed"
    )

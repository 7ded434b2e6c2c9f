PYTHON ?= python3
VENV ?= .venv
WORKERS ?= auto
BASELINE ?= .benchmarks/baseline.json
TOOLCHAINS ?= clang:python3.12 gcc:python3.13

# Not .SHELLFLAGS, which the make of macOS ignores.
SHELL := bash -o pipefail
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)
# The packaging tests find the C of unchanged Cython sources here.
export CYTHON_CACHE_DIR := $(CURDIR)/build/cython-cache
# The tests start Python hundreds of times, and each start would compile the project again.
unexport PYTHONDONTWRITEBYTECODE

VERSIONS := constraints.txt
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --constraint $(VERSIONS)
IN_PARALLEL := --numprocesses $(WORKERS) --maxprocesses 8 --dist worksteal
PYTEST := $(BIN)/python -m pytest $(IN_PARALLEL)
SHOW = { grep --line-buffered --only-matching -E '$(1)' || true; }
CYTHON_SOURCES := $(wildcard cpu_omp/*/*.pyx cpu_omp/*/*.pxd cpu_omp/*/*.pxi)
BUILD_INPUTS := setup.py pyproject.toml $(CYTHON_SOURCES) $(wildcard cpu_omp/*/*.h)
LIST_LIBRARIES := import sys, tomllib; project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
	extras = map(project["optional-dependencies"].get, sys.argv[1:]); \
	print(*sum(extras, project["dependencies"]), sep="\n")
LINK_PYTHON := import sysconfig; \
	print("-L{LIBDIR} -Wl,-rpath,{LIBDIR} -lpython{LDVERSION}".format_map(sysconfig.get_config_vars()))
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all
# Another compiler or processor builds in a copy of the project. It keeps the files' times.
COPY_TO = mkdir -p $(1) && git ls-files --cached --others --exclude-standard \
	| tar -cf - -T - | tar -xf - -C $(1)

.PHONY: run test quick suite lint docs sanitize mutants lock bench bench-baseline bench-compare clean
.PHONY: sanitize-threads test-lowest test-toolchains test-arm cross-compile

run: $(VENV)/with-nothing
	$(BIN)/bfs-engine run kronecker:18 --source 0 --verify --trace

test: $(VENV)/with-dev
	@$(MAKE) --no-print-directory --jobs=2 suite lint docs

quick: $(VENV)/with-dev
	$(PYTEST) --quiet --quick

suite: $(VENV)/with-dev
	$(PYTEST) $(TESTS)

lint: $(VENV)/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/cython-lint $(CYTHON_SOURCES)
	$(BIN)/mypy

docs: $(VENV)/with-dev
	rm -rf build/pages && mkdir -p build/pages && cp -R README.md CONTRIBUTING.md docs build/pages
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

# The oldest release that pyproject.toml allows of each library, in an environment of its own.
test-lowest: $(VENV)/with-lock
	$(BIN)/uv pip compile --quiet pyproject.toml --extra mpi --extra networkx --extra pandas \
		--extra plot --resolution lowest-direct --only-binary :all: --no-deps > build/lowest.txt
	$(MAKE) suite VENV=build/lowest VERSIONS=build/lowest.txt TESTS="-m 'not packaging'"

# Every test, with each COMPILER:PYTHON of TOOLCHAINS.
test-toolchains:
	for toolchain in $(TOOLCHAINS); do \
		compiler=$${toolchain%%:*} python=$${toolchain#*:}; \
		folder=build/$$(basename $$compiler)-$$(basename $$python); \
		$(call COPY_TO,$$folder) && \
		$(MAKE) --directory=$$folder suite VENV=.venv CC=$$compiler PYTHON=$$python || exit; \
	done

test-arm: $(VENV)/libraries-cross
	$(call COPY_TO,build/arm)
	cd build/arm && BFS_TEST_CPU_ONLY=1 tests/platforms/arm.sh $(IN_PARALLEL) $(or $(TESTS),--quick)

cross-compile: $(VENV)/libraries-cross $(VENV)/libraries-dev
	$(call COPY_TO,build/cross)
	cd build/cross && tests/platforms/cross_compile.sh

lock: $(VENV)/with-lock
	$(BIN)/uv pip compile --quiet pyproject.toml --extra dev --extra bench --extra cross --extra lock \
		--upgrade --universal --python-version 3.11 --no-annotate \
		--custom-compile-command "make lock" --output-file $(VERSIONS)

# The instrumented build has a folder of its own, from which the tests import it. NVRTC is left
# out, since under ASan it cannot find its own libraries; so is a ulimit that leaves ASan no room.
sanitize: $(VENV)/with-dev
	CFLAGS="-O1 -g -fno-wrapv $(SANITIZERS)" LDFLAGS="$(SANITIZERS)" $(BIN)/python setup.py --quiet \
		build --build-base build/sanitize --build-lib build/sanitize/lib
	readelf -d build/sanitize/lib/cpu_omp/runtime/_team.*.so | grep -q omp  # or no thread would be checked
	cd build/sanitize/lib && PYTHONPATH=$$PWD \
		ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 \
		LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
		$(PYTEST) $(or $(TESTS),$(CURDIR)/tests) --capture=sys -m "not packaging" \
		-k "not test_every_variant_compiles and not what_a_ulimit_lets_us_allocate"

# Needs Clang, libomp and a shared libpython. The second rpath is where libomp finds Archer.
sanitize-threads: $(VENV)/with-dev
	BFS_ENGINE_OPENMP=1 CC=clang CFLAGS="-O1 -g -fsanitize=thread -DBFS_SLOW_CHUNKS" \
		LDFLAGS=-fsanitize=thread $(BIN)/python setup.py --quiet \
		build --build-base build/tsan --build-lib build/tsan/lib
	clang -fsanitize=thread tests/platforms/tsan_python.c -o $(BIN)/tsan-python \
		$$($(BIN)/python -c '$(LINK_PYTHON)') -Wl,-rpath,$$(clang -print-resource-dir)/../..
	cd build/tsan/lib && PYTHONPATH=$$PWD BFS_TEST_CPU_ONLY=1 $(BIN)/tsan-python -m pytest \
		--capture=sys $(or $(TESTS),$(CURDIR)/tests/cpu_omp/test_parallel_loops.py)

# Shows that the tests catch each of the bugs in tests/mutants/planted.py, or in MUTANTS.
mutants: $(VENV)/with-dev
	$(BIN)/python tests/mutants/run.py $(MUTANTS)

# Every figure of the manual but those of bench.friendster and of the GPU.
BENCHMARKS ?= preparing questions controls algorithms components shapes loading conversions \
	overheads busy scaling instruction_sets tuning mpi networkx_backend

bench: $(VENV)/with-bench
	$(BIN)/python -m bench.compare --chart docs/speed.svg $(GRAPHS)
	@for name in $(BENCHMARKS); do echo "## $$name"; $(BIN)/python -m bench.$$name || exit; done

bench-baseline: $(VENV)/with-dev
	mkdir -p $(dir $(BASELINE))
	$(BIN)/python -m pytest bench/test_regression.py --quiet --benchmark-json=$(BASELINE)

bench-compare: $(VENV)/with-dev
	$(BIN)/python -m pytest bench/test_regression.py --quiet --baseline=$(BASELINE)

clean:
	rm -rf $(VENV) build dist *.egg-info cpu_omp/*/*.so

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# The build runs without isolation, so that its tools have the locked versions too. A recent pip
# installs the libraries in less time than the one that comes with Python 3.11.
$(VENV)/build-tools: $(VERSIONS) | $(BIN)/python
	@echo "Installing Cython, pip and setuptools"
	@$(INSTALL) --quiet --no-compile --upgrade Cython pip setuptools
	@touch $@

$(VENV)/built: $(BUILD_INPUTS) $(VENV)/build-tools
	@echo "Building the CPU kernels, which takes a minute or two (log: $(VENV)/build.log)"
	@PYTHONUNBUFFERED=1 $(INSTALL) --verbose --no-build-isolation --no-deps --editable . 2>&1 \
		| tee $(VENV)/build.log \
		| $(call SHOW,Cythonizing .*|building .* extension|bfs-engine: building.*) \
		|| { tail -n 40 $(VENV)/build.log; exit 1; }
	@touch $@

# The project's libraries, and those of one extra or of none. pip is given their names, since it
# would build the project to learn them. Bytecode is made ahead only for what every command imports.
$(VENV)/libraries-%: pyproject.toml $(VENV)/build-tools
	@echo "Installing the libraries$(if $(filter nothing,$*),, of the $* extra)"
	@$(BIN)/python -c '$(LIST_LIBRARIES)' $(filter-out nothing,$*) > $@.txt
	@$(INSTALL) --no-compile --requirement $@.txt | $(call SHOW,^Collecting [[:alnum:]_.-]+)
	@$(BIN)/python -m compileall -qq -x /tests/ $(VENV)/lib/*/site-packages/{click,numpy,pyarrow,rich}
	@touch $@

# The libraries install while the kernels compile.
$(VENV)/with-%: $(BUILD_INPUTS) $(VERSIONS)
	@$(MAKE) --no-print-directory --jobs=2 $(VENV)/built $(VENV)/libraries-$*
	@touch $@

name: weekly

on:
  schedule:
    - cron: "17 3 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        target: [sanitize, sanitize-threads, mutants, test-lowest]
    runs-on: ubuntu-24.04
    timeout-minutes: 120
    env:
      BFS_ENGINE_OPENMP: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: matrix.target == 'sanitize-threads'
        run: sudo apt-get update && sudo apt-get install --yes libomp-dev
      # The sanitizers cannot map their memory with as much address randomisation as is the default.
      - run: sudo sysctl vm.mmap_rnd_bits=28
      - run: make ${{ matrix.target }}

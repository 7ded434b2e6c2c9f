name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, python: "3.11", compiler: gcc, target: test }
          - { os: ubuntu-24.04, python: "3.12", compiler: clang, target: suite }
          - { os: ubuntu-24.04-arm, python: "3.13", compiler: gcc, target: suite }
          - { os: macos-15, python: "3.13", compiler: clang, target: suite }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60 # the GPU simulator switches threads slowly on ARM
    env:
      CC: ${{ matrix.compiler }}
      BFS_ENGINE_OPENMP: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - if: runner.os == 'Linux' && matrix.compiler == 'clang'
        run: sudo apt-get update && sudo apt-get install --yes libomp-dev
      - if: runner.os == 'macOS'
        run: brew install libomp
      - run: make ${{ matrix.target }}

  cross-compile:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sudo apt-get update && sudo apt-get install --yes gcc-mingw-w64-x86-64
      - run: make cross-compile

name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # `make promises` builds the released commits.
      - uses: mamba-org/setup-micromamba@v2
      - run: sudo env "PATH=$PATH" .ci/run

  macos:
    runs-on: macos-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: make -j3 demo
      - run: make test

  windows:
    runs-on: windows-latest
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    env:
      CC: gcc
      PYTHONUTF8: "1"
      # These need a POSIX shell, or POSIX's paths and `make install`.
      PYTEST_ADDOPTS: >-
        --ignore=tests/test_docs.py --ignore=tests/test_structure.py
        --deselect=tests/test_released.py::test_c_program
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: choco install make --no-progress
      - run: make -j4 demo
      - run: make test PYTHON=python

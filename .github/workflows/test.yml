# This workflow has not been run on GitHub.
name: Test
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
defaults:
  run:
    shell: bash

jobs:
  # The whole suite needs Linux: it reads ELF files, and its judges include auditwheel and patchelf.
  linux:
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false
      matrix:
        node: ["20", "24"]
    steps:
      - uses: actions/checkout@de0fac2e4500dabe0009e67214ff5f5447ce83dd # v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@6044e13b5dc448c55e2357c09f80417699197238 # v6
        with:
          node-version: ${{ matrix.node }}
      # The last is the default. Some tests need a second Python.
      - uses: actions/setup-python@a309ff8b426b58ec0e2a45f0f869d46889d02405 # v6
        with:
          python-version: |
            3.13
            3.11
      - run: .ci/run

  # Elsewhere: the tests that need no Unix program, then a real build through pip.
  portable:
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-15, windows-2025]
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@de0fac2e4500dabe0009e67214ff5f5447ce83dd # v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@6044e13b5dc448c55e2357c09f80417699197238 # v6
        with:
          node-version: "22"
      - uses: actions/setup-python@a309ff8b426b58ec0e2a45f0f869d46889d02405 # v6
        with:
          python-version: "3.11"
      - run: node scripts/setup.mjs --no-tools
      - name: Run the tests that need only Node and git
        run: >-
          npx ava
          test/core/diagnostics/schema.test.ts
          test/core/files/toml.test.ts
          test/core/files/toml-edit.test.ts
          test/dialects/flit.test.ts
          test/dialects/hatch.test.ts
          test/dialects/pdm.test.ts
          test/dialects/setuptools/setup-call.test.ts
          test/providers/cargo/provider.test.ts
          test/providers/git/history.test.ts
      - name: Build and call a new project
        run: |
          node bundle/bin/dynameta.cjs build --wheel --out wheels
          python -m pip install wheels/*.whl pytest
          dynameta new "$RUNNER_TEMP/smoke" --mixed --from wheels/*.whl
          cd "$RUNNER_TEMP/smoke"
          python -m pip install .
          pytest

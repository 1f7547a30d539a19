name: Test and build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    # The build needs a glibc as new as this one's.
    container: python:3.11-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - run: .ci/run
      - uses: actions/upload-artifact@v6
        with:
          name: Linux
          path: dist/Quantizer-*
          if-no-files-found: error

  desktop:
    name: ${{ matrix.name }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { name: Windows, runner: windows-latest, programs: .venv/Scripts }
          - { name: macOS, runner: macos-latest, programs: .venv/bin }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress
      - run: python scripts/environment.py test build
      - run: python scripts/test.py -q -rs
      - run: ${{ matrix.programs }}/pyinstaller --noconfirm --log-level WARN build.spec
      - run: ${{ matrix.programs }}/python scripts/pack.py
      - run: python .ci/try-build dist/Quantizer-*
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.name }}
          path: dist/Quantizer-*
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: [linux, desktop]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    env:
      GH_TOKEN: ${{ github.token }}
      GH_REPO: ${{ github.repository }}
      TAG: ${{ github.ref_name }}
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
      - name: Check that the tag names this version
        run: ls "Quantizer-${TAG#v}"-*
      - run: gh release view "$TAG" || gh release create "$TAG" --verify-tag --generate-notes
      - run: gh release upload "$TAG" Quantizer-* --clobber

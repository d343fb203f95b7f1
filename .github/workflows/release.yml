# Builds the packages for a version tag, and attaches them to a draft release. It publishes to no registry.
# Only the commands for Linux x86-64 have been run, and those outside GitHub.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    runs-on: ubuntu-24.04
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: apt-get update -qq && apt-get install -qq -y python3-venv
      - run: git config --global --add safe.directory "$PWD" && .ci/run

  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-22.04, platform: linux-x86_64 }
          - { os: ubuntu-22.04-arm, platform: linux-aarch64 }
          - { os: macos-14, platform: darwin-arm64 }
          - { os: windows-2022, platform: windows-x86_64 }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - uses: actions/setup-python@v5
        with: { python-version: "3.10" }
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: shivammathur/setup-php@v2
        with: { php-version: "8.2", extensions: "ffi, zip" }

      - name: Python
        run: |
          python -m pip install "$(grep '^maturin' tests/requirements.txt)"
          maturin build --release --locked --out dist
          if [ "${{ matrix.platform }}" = linux-x86_64 ]; then maturin sdist --out dist; fi
          python -m pip install --no-index dist/*.whl
          tillway demo

      - name: Node
        working-directory: bindings-node
        run: |
          npm ci --ignore-scripts
          tarball=$(npm pack --silent | tail -n 1)
          node lib/command.js demo
          mv "$tarball" "../dist/${tarball%.tgz}-${{ matrix.platform }}.tgz"

      - name: C and PHP
        run: |
          version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
          cargo build --locked --release -p tillway-ffi
          ffi/package "$PWD/target/release" "$version" "$PWD/dist/tillway-c-$version-${{ matrix.platform }}.tar.gz"
          php bindings-php/tools/package.php target "dist/tillway-php-$version-${{ matrix.platform }}.zip"

      - uses: actions/upload-artifact@v4
        with: { name: "${{ matrix.platform }}", path: dist }

  release:
    if: github.ref_type == 'tag'
    needs: [test, build]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: { path: dist, merge-multiple: true }
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}

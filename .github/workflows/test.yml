name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    # Debian, whose packages build.sh knows how to install.
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@stable
        with:
          targets: wasm32-unknown-unknown
          components: clippy, rustfmt
      - uses: actions/cache@v4
        with:
          path: ~/.cache/boxwise
          key: debian-tools-${{ hashFiles('Cargo.toml', 'scripts/toolchain.sh') }}
      - run: git config --global --add safe.directory '*'
      - run: ./build.sh test

name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  web:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - name: The tag names the version of every package
        if: github.ref_type == 'tag'
        run: |
          for manifest in Cargo.toml python/Cargo.toml; do grep -x "version = \"${GITHUB_REF_NAME#v}\"" "$manifest"; done
          grep -x "  \"version\": \"${GITHUB_REF_NAME#v}\"," package.json
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: ./build.sh site
      - name: Pack the site, the npm package and the Python source
        run: |
          mkdir release
          tar --create --gzip --file release/boxwise-site.tar.gz --directory dist .
          cp dist/boxwise.html release
          npm pack --pack-destination release
          pipx run build --sdist --outdir release
      - uses: actions/upload-artifact@v4
        with:
          name: release-web
          path: release
      - uses: actions/upload-artifact@v4
        with:
          name: site
          path: dist

  wheel:
    needs: web
    strategy:
      matrix:
        include:
          # The wheel needs no later C library than the one that it is built with.
          - runner: ubuntu-latest
            container: quay.io/pypa/manylinux_2_28_x86_64
            python: python3.11
          - runner: ubuntu-24.04-arm
            container: quay.io/pypa/manylinux_2_28_aarch64
            python: python3.11
          - runner: macos-latest
            container: ""
            python: python3
    runs-on: ${{ matrix.runner }}
    container: ${{ matrix.container }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@stable
      - uses: actions/download-artifact@v4
        with:
          name: site
          path: dist
      - name: Build the wheel
        run: |
          ${{ matrix.python }} -m venv "$RUNNER_TEMP/python"
          "$RUNNER_TEMP/python/bin/pip" wheel . --verbose --no-deps --wheel-dir release --config-settings site=dist
      - name: Test it
        run: |
          export PATH="$RUNNER_TEMP/python/bin:$PATH"
          pip install release/*.whl -r python/tests/requirements.txt
          BOXWISE_WHEELS="$PWD/release" pytest -m "not needs_tools"
      - uses: actions/upload-artifact@v4
        with:
          name: release-${{ matrix.runner }}
          path: release

  publish:
    if: github.ref_type == 'tag'
    needs: wheel
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: release-*
          path: release
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: gh release create "$GITHUB_REF_NAME" release/* --draft --verify-tag --title "Boxwise ${GITHUB_REF_NAME#v}"

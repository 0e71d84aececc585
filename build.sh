#!/usr/bin/env bash
# Builds, serves, tests and measures Boxwise, installing what it needs on the way.
set -euo pipefail
cd "$(dirname "$0")"
. scripts/toolchain.sh
. scripts/lanes.sh

usage() {
    cat <<'END'
./build.sh                  the site in dist/ and the command line in target/release/boxwise
./build.sh serve [--port N] build, then serve the playground on this machine
./build.sh python           the Python wheel, in target/wheels/
./build.sh test [PART...]   style, clippy, native, wasm, random, module, page, package, python; all by default
./build.sh test conformance the IEEE 1788 vectors in the folder that BOXWISE_ITF1788 names
./build.sh bench [FILTER]   measure, and print Markdown tables
./build.sh types            derive the result schema and the TypeScript result types from the Rust types
./build.sh cli|module|site  build one piece
END
}

build_cli() {
    need_native
    say "Building the command line"
    native_cargo build --release
}

build_module() {
    need_wasm
    need_node_modules
    has xz || install_packages xz-utils
    say "Building the JavaScript module"
    # Formulas are walked by recursion, which the default stack of 1 MB is too small for.
    # Only what is marked is inlined and only short loops are unrolled, which keeps the module small.
    # A call to copy a small struct is slow in V8.
    wasm_cargo rustc --lib --crate-type cdylib --profile wasm --features allocator -- -Clink-arg=-zstack-size=$((8 << 20)) \
        -Cno-vectorize-loops $(wasm_llvm_flags inline-threshold=25 inlinehint-threshold=200 max-store-memcpy=12 \
            unroll-threshold=150 unroll-runtime=false unroll-allow-partial=false unroll-allow-peeling=false)
    wasm-bindgen "target/wasm/$WASM_TARGET/wasm/boxwise.wasm" --out-dir target/bindings \
        --target web --no-typescript --omit-default-module-path --remove-name-section --remove-producers-section
    node scripts/bundle.mjs
    npx tsc --project www/solver
}

build_site() {
    rm -rf dist
    build_module
    say "Building the site"
    node www/build.mjs
}

build_python() {
    need_python
    build_site
    say "Building the wheel"
    rm -rf target/wheels
    "$PYTHON" -m pip wheel . --verbose --no-deps --wheel-dir target/wheels --config-settings site=dist
}

build_types() {
    need_node_modules
    . scripts/test.sh
    BOXWISE_WRITE_SCHEMA=1 unit_tests schema::
    node scripts/result-types.mjs
}

# Side by side, since the wasm build ends in a long step on one core.
build_all() {
    need_native
    need_wasm
    side_by_side build_cli build_site
}

case ${1:-all} in
    all | cli | module | site | python | types) "build_${1:-all}" ;;
    serve) build_all; exec target/release/boxwise serve --site dist "${@:2}" ;;
    test) . scripts/test.sh; run_tests "${@:2}" ;;
    bench) build_all; need_browsers; need_bench_tools; exec node bench/main.mjs "${@:2}" ;;
    help | -h | --help) usage ;;
    *) usage >&2; exit 2 ;;
esac

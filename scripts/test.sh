# The parts of `./build.sh test`. Sourced by build.sh.
# shellcheck shell=bash

WASM_TESTS=(--test wasm_arithmetic --test wasm_page --test wasm_worker)

test_style() {
    need_node_modules
    cargo fmt --all --check
    npx prettier --check --log-level warn .
    npx eslint --max-warnings 0
    npx tsc
}

# Native tests and lints take the release profile, so that the dependencies are compiled once.
test_clippy() {
    need_native
    need_wasm
    native_cargo clippy --release --all-targets -- -D warnings
    cargo clippy --release --no-default-features -- -D warnings
    wasm_cargo clippy --features allocator --lib "${WASM_TESTS[@]}" -- -D warnings
}

test_native() {
    need_native
    unit_tests
    native_cargo test --release --test api
    native_cargo test --release --doc
}

test_random() {
    skips "the random problems" || BOXWISE_WASM=dist/boxwise.js cargo test --release --test random
}

# Whether tests that need the hardware backend must be left out, which it then says.
skips() { [[ -n $BOXWISE_NO_HARDWARE ]] && say "Skipped, for want of the hardware backend: $1"; }

# They compile the whole crate a second time, so less thoroughly, and with its assertions on. One unit of code
# spares the second optimisation that joins several.
unit_tests() (
    need_native
    local own=profile.release.package.boxwise
    skips "the comparisons with inari and MPFR" || export BOXWISE_REQUIRE_ORACLE=1
    native_cargo test --release --lib --features derive-schema --config $own.opt-level=1 \
        --config $own.codegen-units=1 --config $own.debug-assertions=true --config $own.overflow-checks=true "$@"
)

test_wasm() {
    need_browsers
    local flags=(headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update)
    ((EUID != 0)) || flags+=(no-sandbox)
    local list
    list=$(printf '"--%s",' "${flags[@]}")
    mkdir -p target
    echo "{\"goog:chromeOptions\": {\"args\": [${list%,}]}}" >target/webdriver.json
    WASM_BINDGEN_TEST_WEBDRIVER_JSON=$PWD/target/webdriver.json CHROMEDRIVER=$(command -v chromedriver) \
        wasm_tests "${WASM_TESTS[@]}"
}

wasm_tests() {
    need_wasm
    WASM_BINDGEN_TEST_TIMEOUT=300 WASM_BINDGEN_TEST_DRIVER_TIMEOUT=60 \
        CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUNNER=wasm-bindgen-test-runner wasm_cargo test "$@"
}

# The IEEE 1788 vectors of the ITF1788 project, which are not part of this one.
test_conformance() {
    [[ -d ${BOXWISE_ITF1788:-} ]] || die "set BOXWISE_ITF1788 to the folder of ITF1788's .itl files"
    BOXWISE_ITF1788=$(realpath "$BOXWISE_ITF1788")
    unit_tests itf1788 -- --ignored --nocapture
    wasm_tests --test wasm_arithmetic -- itf1788 --include-ignored --nocapture
}

node_tests() { node --test --test-reporter=spec --test-concurrency="$2" "$1"/*.test.mjs; }

test_module() {
    need_emulator
    skips "\`--backend hardware\`, also in the manual's examples" || true
    node_tests tests/module 2
}

test_page() { need_browsers; node_tests tests/e2e 1; }
test_package() { need_browsers; node_tests tests/package 1; }

test_python() {
    need_python_tools
    need_browsers
    need_emulator
    "$PYTHON" -m ruff check --quiet
    "$PYTHON" -m ruff format --check --quiet
    "$PYTHON" -m mypy
    scripts/test-wheel.sh "$PYTHON" target/release dist target/python-tests
    local installed=$PWD/target/python-tests/installed
    BOXWISE_WHEELS=$PWD/target/python-tests/wheels PYTHONPATH=$installed PATH=$installed/bin:$PATH \
        "$TOOLS/python/bin/pytest" -q
}

run_parts() {
    for part; do
        say "Testing: $part (after $SECONDS s)"
        "test_$part"
    done
}

# Much of a build keeps only one core busy, hence two lanes.
run_everything() {
    need_native
    need_wasm
    need_browsers
    need_emulator
    need_python_tools
    need_node_modules
    side_by_side "build_cli; run_parts native" "run_parts style; build_site; run_parts wasm package"
    side_by_side "run_parts module page clippy" "run_parts random python"
}

run_tests() {
    for part; do
        declare -F "test_$part" >/dev/null || die "there are no tests called '$part'; see ./build.sh help"
    done
    [[ " $* " =~ \ (random|module|page|package|python)\  ]] && build_all
    if (($#)); then run_parts "$@"; else run_everything; fi
    say "All passed in $SECONDS s"
}

# The parts of `./build.sh test`. Sourced by build.sh.
# shellcheck shell=bash

PARTS=(lint module native wasm page package)
WASM_TESTS=(--test wasm_arithmetic --test wasm_page --test wasm_worker)

# In the release profile, whose build scripts and macros the other native builds need too.
test_lint() {
    need_native
    need_wasm
    need_node_modules
    cargo fmt --check
    npx prettier --check --log-level warn .
    npx eslint --max-warnings 0
    npx tsc
    cargo clippy --release --all-targets -- -D warnings
    wasm_cargo clippy --lib "${WASM_TESTS[@]}" -- -D warnings
}

test_native() {
    need_native
    BOXWISE_REQUIRE_ORACLE=1 cargo test --release
}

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
    need_native
    BOXWISE_ITF1788=$(realpath "$BOXWISE_ITF1788")
    cargo test --release --lib itf1788 -- --ignored --nocapture
    wasm_tests --test wasm_arithmetic -- itf1788 --include-ignored --nocapture
}

node_tests() {
    [[ -n ${BUILT:-} ]] || build_all
    BUILT=yes
    node --test --test-reporter=spec "${@:2}" "$1"/*.test.mjs
}

test_module() { node_tests tests/module --test-concurrency=2; }
test_page() { need_browsers; node_tests tests/e2e --test-concurrency=1; }
test_package() { need_browsers; node_tests tests/package --test-concurrency=2; }

run_tests() {
    (($#)) || set -- "${PARTS[@]}"
    for part; do
        declare -F "test_$part" >/dev/null || die "there are no tests called '$part'; see ./build.sh help"
    done
    for part; do
        say "Testing: $part (after $SECONDS s)"
        "test_$part"
    done
    say "All passed in $SECONDS s"
}

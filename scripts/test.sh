# The parts of `./build.sh test`. Sourced by build.sh.
# shellcheck shell=bash

test_lint() {
    need_native
    need_wasm
    need_node_modules
    cargo fmt --check
    cargo clippy --all-targets -- -D warnings
    wasm_cargo clippy --lib --test wasm -- -D warnings
    npx prettier --check --log-level warn .
    npx eslint --max-warnings 0
    npx tsc
}

# In the release profile, so that the library is compiled once for the tests and the command line.
test_native() {
    need_native
    cargo test --release
}

test_wasm() {
    need_wasm
    need_browsers
    local flags=(headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync)
    ((EUID != 0)) || flags+=(no-sandbox)
    local list
    list=$(printf '"--%s",' "${flags[@]}")
    mkdir -p target
    echo "{\"goog:chromeOptions\": {\"args\": [${list%,}]}}" >target/webdriver.json
    WASM_BINDGEN_TEST_WEBDRIVER_JSON=$PWD/target/webdriver.json CHROMEDRIVER=$(command -v chromedriver) \
        WASM_BINDGEN_TEST_TIMEOUT=300 WASM_BINDGEN_TEST_DRIVER_TIMEOUT=60 \
        CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUNNER=wasm-bindgen-test-runner \
        CARGO_PROFILE_DEV_OPT_LEVEL=0 wasm_cargo test --test wasm --test wasm_worker
}

node_tests() {
    [[ -n ${BUILT:-} ]] || build_all
    BUILT=yes
    need_browsers
    node --test --test-reporter=spec "$1"/*.test.mjs
}

test_module() { node_tests tests/module; }
test_page() { node_tests tests/e2e; }
test_package() { node_tests tests/package; }

run_tests() {
    (($#)) || set -- lint module native wasm page package
    for part; do
        declare -F "test_$part" >/dev/null || die "there are no tests called '$part'; see ./build.sh help"
        say "Testing: $part (after $SECONDS s)"
        "test_$part"
    done
    say "All passed in $SECONDS s"
}

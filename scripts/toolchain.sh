# Finds or installs what the build needs. Sourced by build.sh; each `need_*` does nothing once it is satisfied.
# shellcheck shell=bash

WASM_TARGET=wasm32-unknown-unknown
TOOLS=${BOXWISE_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/boxwise}
# The generator must match the crate exactly.
BINDGEN_VERSION=$(sed -n 's/^wasm-bindgen = "=\(.*\)"/\1/p' Cargo.toml)
export PATH=$TOOLS/bindgen-$BINDGEN_VERSION/bin:$PATH

say() { printf '== %s\n' "$*" >&2; }
die() { printf 'build.sh: %s\n' "$*" >&2; exit 1; }
has() { command -v "$1" >/dev/null; }

# Installs those of the Debian packages that are missing.
install_packages() {
    has apt-get || die "install the equivalent of these Debian packages, then run this again: $*"
    local missing=() as_root=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        as_root=(sudo)
        has sudo && { sudo -n true 2>/dev/null || { [[ -t 0 ]] && say "Root is needed for ${missing[*]}" && sudo -v; }; } ||
            die "as root, run: apt-get update && apt-get install --no-install-recommends ${missing[*]}"
    fi
    say "Installing ${missing[*]}"
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# The compiler's settings under these flags, one to a line.
target_features() { rustc "$@" --print cfg | grep -E '^target_(arch|feature)=' | sort; }

# .cargo/config.toml asks for Haswell. On an older processor not even a build script would run with that.
suit_processor() {
    [[ -z ${RUSTFLAGS+set} && $(target_features) == *'"x86_64"'* ]] || return 0
    local lacking
    lacking=$(comm -23 <(target_features -Ctarget-cpu=x86-64-v3) <(target_features -Ctarget-cpu=native))
    [[ -n $lacking ]] || return 0
    say "This processor is older than Haswell: building for any x86-64"
    export RUSTFLAGS=-Ctarget-cpu=x86-64
}

# `library_version HEADER MAJOR_MACRO MINOR_MACRO` prints a version such as 4.2, and fails without the header.
library_version() { printf '#include <%s>\n%s . %s\n' "$@" | cc -E -P - 2>/dev/null | tail -n 1 | tr -d ' '; }
gmp_version() { library_version gmp.h __GNU_MP_VERSION __GNU_MP_VERSION_MINOR; }
mpfr_version() { library_version mpfr.h MPFR_VERSION_MAJOR MPFR_VERSION_MINOR; }

# `check_version NAME WANTED FOUND` prints a complaint unless gmp-mpfr-sys takes the version: the same major one, and
# no earlier minor one.
check_version() {
    ((${3%.*} == ${2%.*} && ${3#*.} >= ${2#*.})) || echo "it needs $1 $2 or a later ${2%.*}.x, and this system has $3"
}

# Prints why the hardware backend cannot be built, or nothing if it can.
hardware_obstacle() {
    local features
    # shellcheck disable=SC2086
    features=$(target_features ${RUSTFLAGS:-})
    if [[ $features == *'"x86_64"'* && -n ${RUSTFLAGS+set} && $features != *'"avx"'*'"fma"'* ]]; then
        echo "it needs AVX and FMA"
    elif [[ $features != *'"x86_64"'* && $features != *'"aarch64"'* ]]; then
        echo "it needs x86-64 or AArch64"
    else
        { gmp_version && mpfr_version; } >/dev/null || install_packages gcc libgmp-dev libmpfr-dev >&2
        { check_version GMP 6.2 "$(gmp_version)"; check_version MPFR 4.2 "$(mpfr_version)"; } | sed -n 1p
    fi
}

# Sets BOXWISE_NO_HARDWARE to the reason why the hardware backend is left out, or to nothing. Tests read it too.
need_native() {
    [[ -z ${BOXWISE_NO_HARDWARE+set} ]] || return 0
    has cargo || die "cargo is missing: install Rust from https://rustup.rs"
    has cc || install_packages gcc libc6-dev
    suit_processor
    BOXWISE_NO_HARDWARE=$(hardware_obstacle)
    export BOXWISE_NO_HARDWARE
    [[ -z $BOXWISE_NO_HARDWARE ]] || say "Building without the hardware backend: $BOXWISE_NO_HARDWARE"
}

# `cargo SUBCOMMAND ARGUMENTS` for this machine, after `need_native`.
native_cargo() { cargo "$1" ${BOXWISE_NO_HARDWARE:+--no-default-features --features png} "${@:2}"; }

# To try the program on older processors than this one.
need_emulator() {
    [[ $(uname -sm) != "Linux x86_64" ]] || has qemu-x86_64 || install_packages qemu-user
}

need_node_modules() {
    has npm || die "npm is missing: install Node 20 or later from https://nodejs.org"
    [[ node_modules/.package-lock.json -nt package-lock.json ]] || npm ci --include=dev --no-audit --no-fund
}

# Sets PYTHON to an interpreter with a pip of its own.
need_python() {
    PYTHON=$TOOLS/python/bin/python
    "$PYTHON" -c 'import pip' 2>/dev/null && return
    python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
    python3 -c 'import sys; sys.exit(sys.version_info < (3, 10))' || die "the Python package needs Python 3.10 or later"
    python3 -m venv --clear "$TOOLS/python"
}

need_python_tools() {
    need_python
    cmp -s python/tests/requirements.txt "$TOOLS/python/requirements.txt" && return
    say "Installing the tools of the Python tests into $TOOLS/python"
    "$PYTHON" -m pip install -q --no-compile --disable-pip-version-check -r python/tests/requirements.txt
    cp python/tests/requirements.txt "$TOOLS/python"
}

need_browsers() {
    has chromium && has chromedriver || install_packages chromium chromium-driver
    has firefox || has firefox-esr || install_packages firefox-esr
}

# What the benchmark needs: GNU time for peak memory, and Codac to race against. Without Codac that race is left out.
need_bench_tools() {
    type -P time >/dev/null || install_packages time
    [[ -z ${CODAC_PYTHON:-} ]] || return 0
    export CODAC_PYTHON=$TOOLS/codac/bin/python
    "$CODAC_PYTHON" -c 'import codac' 2>/dev/null && return
    say "Installing Codac from PyPI into $TOOLS/codac"
    python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
    { python3 -m venv "$TOOLS/codac" && "$CODAC_PYTHON" -m pip install -q codac; } || say "Codac could not be installed"
}

has_wasm_target() { [[ -d $(rustc --print target-libdir --target $WASM_TARGET) ]]; }

# Where rustup cannot add the target, Debian's compiler builds it from the library source that comes with it.
build_wasm_sysroot() {
    install_packages rustc-web cargo-web rust-web-src rust-web-llvm rust-web-clippy lld-22
    WASM_SYSROOT=$TOOLS/sysroot-$(/usr/bin/rustc --version | cut -d' ' -f2)
    [[ -d $WASM_SYSROOT ]] && return
    say "Building the standard library for $WASM_TARGET, once (a few minutes)"
    local stub
    stub=$(mktemp -d)
    (
        cd "$stub" || exit
        export PATH=/usr/bin:$PATH RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=target
        cargo init -q --lib --name stub --vcs none
        # With bitcode, so that link-time optimisation reaches into the library.
        RUSTFLAGS=-Cembed-bitcode=yes cargo build -q --release --target $WASM_TARGET -Zbuild-std=std,panic_abort,test
        local lib=sysroot/lib/rustlib/$WASM_TARGET/lib
        mkdir -p $lib "$TOOLS"
        cp target/$WASM_TARGET/release/deps/*.{rlib,rmeta} $lib
        rm $lib/libstub*
        mv sysroot "$WASM_SYSROOT"
    )
    rm -rf "$stub"
}

need_wasm() {
    if ! has_wasm_target && ! compgen -G "$TOOLS/sysroot-*" >/dev/null && has rustup; then
        timeout 120 rustup target add $WASM_TARGET &>/dev/null || true
    fi
    has_wasm_target || build_wasm_sysroot
    [[ $(wasm-bindgen --version 2>/dev/null) == "wasm-bindgen $BINDGEN_VERSION" ]] && return
    say "Building wasm-bindgen $BINDGEN_VERSION, once (a few minutes)"
    CARGO_PROFILE_DEV_DEBUG=false CARGO_PROFILE_DEV_DEBUG_ASSERTIONS=false cargo install -q wasm-bindgen-cli \
        --version "$BINDGEN_VERSION" --no-default-features --debug --root "$TOOLS/bindgen-$BINDGEN_VERSION" \
        --bin wasm-bindgen --bin wasm-bindgen-test-runner
    hash -r
}

# `cargo SUBCOMMAND ARGUMENTS` for wasm32, after `need_wasm`. Its folder is its own, as the compiler may be another.
wasm_cargo() (
    export CARGO_TARGET_DIR=target/wasm
    # They are for this machine's processor, and would replace the flags for wasm32.
    unset RUSTFLAGS
    # The dev profile serves only lints and a few short tests here, so compiling takes longer than running.
    export CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_INCREMENTAL=${CARGO_INCREMENTAL:-0}
    if [[ -n ${WASM_SYSROOT:-} ]]; then
        # Debian's cargo would otherwise look for `cargo clippy` among rustup's tools first.
        export PATH=/usr/bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin RUSTC=/usr/bin/rustc
        export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS=--sysroot=$WASM_SYSROOT
    fi
    cargo "$1" --target $WASM_TARGET --no-default-features "${@:2}"
)

# Those of the LLVM options NAME=VALUE that the compiler for wasm32 knows, as flags for it.
wasm_llvm_flags() {
    local known option
    known=$(${WASM_SYSROOT:+/usr/bin/}rustc -Cllvm-args=--help-hidden)
    for option; do
        if [[ $known == *"--${option%=*}"[=\ ]* ]]; then
            echo "-Cllvm-args=-$option"
        else
            say "Warning: this compiler's LLVM has no option ${option%=*}, so the module may be larger or slower"
        fi
    done
}

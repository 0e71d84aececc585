#!/usr/bin/env bash
# Makes and installs a wheel to test, without another optimised compile of the solver.
#   test-wheel.sh PYTHON FOLDER_OF_THE_BUILT_LIBRARY SITE OUTPUT
#
# pip builds it from a git URL of the working tree, as for a user. Its portable module is the real one, unoptimised.
# Its module for AVX2 is the binding, linked against the library that the command line was built from.
set -euo pipefail
cd "$(dirname "$0")/.."
python=$1 library=$(realpath "$2") site=$(realpath "$3")
mkdir -p "$4"
out=$(realpath "$4")
rm -rf "$out"/{source.git,wheels,installed}

export CARGO_TARGET_DIR=$out/cargo CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_INCREMENTAL=0
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore

settings=(--config-settings "site=$site")
if [[ $(uname -sm) == "Linux x86_64" ]]; then
    # Cargo would compile the library anew for this package, as PyO3 turns on other features of shared dependencies.
    binding=(--quiet --release --package boxwise-python --no-default-features --target "$(rustc --print host-tuple)")
    linked=(--extern "boxwise=$library/libboxwise.rlib" -L "dependency=$library/deps")
    export PYO3_BUILD_EXTENSION_MODULE=1
    # It does not know that the library may have changed. Clippy's driver compiles and lints in one go.
    touch python/src/lib.rs
    PYO3_PYTHON=$python RUSTFLAGS=-Ctarget-cpu=x86-64 RUSTC_WORKSPACE_WRAPPER=clippy-driver \
        cargo rustc "${binding[@]}" -- "${linked[@]}" -D warnings -D missing_docs
    cp "$CARGO_TARGET_DIR"/x86_64-*/release/lib_core.so "$out/avx2.so"
    settings+=(--config-settings "avx2=$out/avx2.so")
fi

git init --quiet --bare "$out/source.git"
snapshot() { git --git-dir="$out/source.git" --work-tree=. -c user.name=test -c user.email= "$@"; }
snapshot add --all
snapshot commit --quiet --no-gpg-sign --no-verify --message "The working tree"

"$python" -m pip wheel --quiet --no-deps --wheel-dir "$out/wheels" "${settings[@]}" "git+file://$out/source.git"
"$python" -m pip install --quiet --no-deps --target "$out/installed" "$out"/wheels/*.whl

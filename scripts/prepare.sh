#!/usr/bin/env bash
# npm's `prepare`: builds the module for an install from a git URL, or for `npm pack`, unless it is there.
set -euo pipefail
cd "$(dirname "$0")/.."

# npm also calls this after installing a checkout's own tools, which build.sh does itself.
[[ ${npm_command:-} =~ ^(ci|install|update)$ && ${INIT_CWD:-} -ef . ]] && exit
[[ -f dist/boxwise.js && -d dist/types ]] || exec ./build.sh module >&2

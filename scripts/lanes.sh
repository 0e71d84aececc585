# Runs two shell commands at once, and fails if either does. Sourced by build.sh.
# shellcheck shell=bash

# The second one's output waits until the first has ended, so that the two do not mingle.
side_by_side() {
    local log first second status=0
    log=$(mktemp)
    # Jobs in the background ignore Ctrl-C unless told otherwise.
    (trap - INT; eval "$1") &
    first=$!
    (trap - INT; eval "$2") >"$log" 2>&1 &
    second=$!
    wait $first || status=$?
    say "Waiting for: $2"
    wait $second || status=$?
    cat "$log"
    rm "$log"
    return $status
}

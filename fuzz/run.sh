#!/bin/sh
# Runs the named fuzz targets, or all, for FUZZ_SECONDS each. Findings go to target/fuzz/findings.
set -eu
cd "$(dirname "$0")/.."
folder=$PWD/target/fuzz
export CARGO_TARGET_DIR="$folder/build" PATH="$PATH:$folder/bin"
command -v cargo-fuzz >/dev/null || cargo install --locked --root "$folder" cargo-fuzz
cargo run --quiet --manifest-path fuzz/Cargo.toml --bin seeds "$folder/corpus"

LIBMESHB=$(echo target/venv/lib/*/site-packages/pyLibMeshb/_libmeshb.so)
TMPDIR=$(mktemp -d /dev/shm/fuzz.XXXXXX 2>/dev/null || mktemp -d)
trap 'rm -r "$TMPDIR"' EXIT
export LIBMESHB TMPDIR
mkdir -p "$folder/findings"
[ $# -gt 0 ] || set -- gmf msh sth iga hybmesh versus_libmeshb
for target; do
    # The sanitizers need a nightly compiler. Overflow checks and assertions are on.
    cargo fuzz run --sanitizer none "$target" "$folder/corpus/$target" -- -timeout=5 \
        -max_len=8192 -max_total_time="${FUZZ_SECONDS:-600}" \
        -artifact_prefix="$folder/findings/$target-"
done

#!/bin/sh
# Runs the named fuzz targets, or all, for FUZZ_SECONDS each. Findings go to target/fuzz/findings.
set -eu
cd "$(dirname "$0")/.."
folder=$PWD/target/fuzz
seconds=${FUZZ_SECONDS:-600}

LIBMESHB=$(echo target/venv/lib/*/site-packages/pyLibMeshb/_libmeshb.so)
TMPDIR=$(mktemp -d /dev/shm/fuzz.XXXXXX 2>/dev/null || mktemp -d)
trap 'rm -r "$TMPDIR"' EXIT
export LIBMESHB TMPDIR
mkdir -p "$folder/findings"

# A coverage-guided target of fuzz/Cargo.toml. The subshell keeps its build folder to itself.
run_guided() (
    export CARGO_TARGET_DIR="$folder/build" PATH="$PATH:$folder/bin"
    command -v cargo-fuzz >/dev/null || cargo install --locked --root "$folder" cargo-fuzz
    cargo run --quiet --manifest-path fuzz/Cargo.toml --bin seeds "$folder/corpus"

    # The sanitizers need a nightly compiler. Overflow checks and assertions are on.
    cargo fuzz run --sanitizer none "$1" "$folder/corpus/$1" -- -timeout=5 \
        -max_len=8192 -max_total_time="$seconds" -artifact_prefix="$folder/findings/$1-"
)

# Random sequences of libMeshb calls, against libMeshb. A failure prints its minimal script.
run_sequences() {
    seed=${MESHPORT_SEQUENCE_SEED:-$(od -An -N4 -tu4 /dev/urandom | tr -d ' ')}
    echo "sequences: MESHPORT_SEQUENCE_SEED=$seed"

    cargo build --release --locked
    MESHPORT_SEQUENCE_SEED=$seed MESHPORT_SEQUENCE_SECONDS=$seconds \
        target/venv/bin/pytest --capture=no --tb=short tests/test_sequences.py
}

[ $# -gt 0 ] || set -- gmf msh sth stl iga hybmesh vtk versus_libmeshb sequences
for target; do
    if [ "$target" = sequences ]; then
        run_sequences
    else
        run_guided "$target"
    fi
done

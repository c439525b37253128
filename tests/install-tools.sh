#!/bin/sh
# Installs the Debian packages that the tests lack, or names them and stops. With the argument
# "bench" it adds those of the benchmarks.
set -eu

missing=""
has_library() { PATH="$PATH:/sbin" ldconfig -p | grep -q "$1"; }
need() {
    package=$1
    shift
    "$@" >/dev/null 2>&1 || missing="$missing $package"
}

need g++ c++ --version
need gfortran gfortran --version
need flang-19 flang-new-19 --version
need cmake cmake --version
need git git --version
need pkg-config pkg-config --version
need valgrind valgrind --version
need time env time true
need python3-venv python3 -c "import ensurepip"
need openmpi-bin mpirun --version
need libopenmpi-dev sh -c "echo '#include <mpi.h>' | mpicc -E -"
need mpich mpirun.mpich --version
need libmpich-dev sh -c "echo '#include <mpi.h>' | mpicc.mpich -E -"
need libptscotch-dev test -f /usr/include/scotch/ptscotch.h
need metis command -v mpmetis
need libomp5 has_library libomp.so.5
need locales test -f /usr/share/i18n/locales/de_DE
[ "${1:-}" != bench ] || need python3-petsc4py sh -c "ls /usr/lib/petscdir/*/*-real/lib/python3"
# Gmsh's Python package loads these.
need libglu1-mesa has_library libGLU.so.1
need libgl1 has_library libGL.so.1
need libxcursor1 has_library libXcursor.so.1
need libxinerama1 has_library libXinerama.so.1
need libxft2 has_library libXft.so.2

[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ]; then as_root=""; else as_root="sudo -n"; fi
if ! command -v apt-get >/dev/null || ! $as_root true 2>/dev/null; then
    echo "Please install these Debian packages, or your system's equivalents:$missing" >&2
    exit 1
fi
$as_root apt-get update -qq
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing

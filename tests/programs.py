"""Builds and runs the C, C++ and Fortran programs, against meshport or against libMeshb."""

import fcntl
import functools
import importlib.util
import os
import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = ROOT / "target" / "release"
INCLUDE = ROOT / "include"
LIBRARY = RELEASE / "libmeshport.so"
TOOL = RELEASE / "meshport"
REFERENCE = Path(importlib.util.find_spec("pyLibMeshb").origin).parent / "_libmeshb.so"
WARNINGS = ["-Wall", "-Wextra", "-Werror"]
LINK = [f"-L{RELEASE}", f"-Wl,-rpath,{RELEASE}", "-lmeshport", "-lm", "-pthread"]


def run(*command, status=0, env=None, timeout=100, **options):
    """Runs a command that must end with `status`, or with any status for None."""
    result = subprocess.run(
        [str(word) for word in command],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env=os.environ | {name: str(value) for name, value in (env or {}).items()},
        timeout=timeout,
        **options,
    )
    assert status in (None, result.returncode), f"{command}\n{result.stdout[-3000:]}{result.stderr}"
    return result


def made(name, make):
    """A path under target/ that `make` fills once for each run, whichever worker comes first."""
    path = Path(os.environ["MESHPORT_TEST_FOLDER"]) / name
    with open(f"{path}.lock", "a+") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if lock.seek(0, os.SEEK_END) == 0:
            make(path)
            lock.write("done")
    return path


def fortran_modules():
    """The folder of the compiled modules, with their code in libmodules.a."""

    def make(folder):
        folder.mkdir()
        sources = sorted(INCLUDE.glob("*.f90"), key=lambda source: source.stem)
        sources = [source for source in sources if "mpi" not in source.name]
        run("gfortran", "-std=f2018", *WARNINGS, f"-I{INCLUDE}", "-c", *sources, cwd=folder)
        run("ar", "rcs", "libmodules.a", *folder.glob("*.o"), cwd=folder)

    return made("modules", make)


def program(source, *flags, reference=False):
    """Compiles a source of the repository. With `reference` it gets libMeshb's library."""
    source = ROOT / source if "/" in source else ROOT / "capi-tests" / source

    def make(path):
        link = [REFERENCE, f"-Wl,-rpath,{REFERENCE.parent}", "-lm"] if reference else LINK
        headers = REFERENCE.parent if reference else INCLUDE
        if source.suffix in (".f", ".f90"):
            modules = fortran_modules()
            # An include file declares every constant, and tests compare exact reals.
            quiet = ["-Wno-unused-parameter", "-Wno-compare-reals"]
            compiler = ["gfortran", "-std=f2018", "-fcheck=all", *quiet, f"-I{modules}"]
            link = [modules / "libmodules.a", *link]
        elif source.suffix == ".cpp":
            compiler = ["c++", "-std=c++11", "-pedantic"]
        else:
            compiler = ["cc", "-std=c99", "-pedantic"]
        run(*compiler, "-g", *WARNINGS, *flags, f"-I{headers}", source, "-o", path, *link)

    name = f"{source.parent.name}-{source.name}{''.join(flags)}-{'theirs' if reference else 'ours'}"
    return made(name, make)


@functools.cache
def cases(source, *flags):
    return run(program(source, *flags)).stdout.split()


def dump(path, way="block", *skipped, reference=False, **options):
    return run(program("dump.c", reference=reference), path, way, *skipped, **options).stdout


def tables(path, way="block", **options):
    """The rows of each keyword, as the libMeshb calls give them."""
    found = {}
    for line in dump(path, way, **options).splitlines()[2:]:
        if line.startswith(" "):
            found[next(reversed(found))].append([float(word) for word in line.split()])
        else:
            found[line.split()[0]] = []
    return found


def refusal(path):
    """The one line that a libMeshb program prints when it cannot open the file."""
    result = run(program("dump.c"), path, "block", status=2)
    assert result.stdout == "" and result.stderr.count("\n") == 1
    assert result.stderr.startswith(f"meshport: {path}")
    return result.stderr


def corpus(pattern):
    """The real files that match, as test parameters; one skipped parameter without the corpus."""
    import pytest

    folder = os.environ.get("MESHPORT_CORPUS")
    if not folder:
        return [pytest.param(None, marks=pytest.mark.skip(reason="MESHPORT_CORPUS is not set"))]
    files = sorted(Path(folder).resolve().glob(pattern))
    assert files, f"{folder} has no {pattern}"
    return [pytest.param(file, id=f"{file.parent.name}/{file.name}") for file in files]


def saved(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return Path(name)


def run_rust(code):
    """Compiles a program against the crate, and returns what it prints."""
    crate = [f"--extern=meshport={RELEASE}/libmeshport.rlib", f"-L{RELEASE}/deps"]
    run("rustc", "--edition=2024", "-Dwarnings", *crate, saved("sample.rs", code))
    return run("./sample").stdout


def convert(source, target, *flags, **options):
    """Runs the tool, and returns its warnings or its error."""
    return run(TOOL, "convert", source, target, *flags, **options).stderr


def as_repository(folder):
    """Commits a copy of the work tree in a new folder, and returns its URL."""
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".git", "target", "build"))

    author = ["-c", "user.name=meshport", "-c", "user.email=meshport@example.invalid"]
    for command in (["init", "-b", "main"], ["add", "."], [*author, "commit", "-m", "Copy"]):
        run("git", *command, cwd=folder)
    return folder.resolve().as_uri()

"""Keeps the lists and files of the tree as it is, in a new folder. README.md has the command."""

import contextlib
import os
import sys
import tempfile

from released import c_headers, fortran, lists, package, reading, writing
from test_packaging import packages

OBSERVERS = {
    "c.txt": c_headers.observe,
    "fortran.txt": fortran.observe,
    "keywords.txt": package.observe_keywords,
    "paths.txt": package.observe_paths,
    "symbols.txt": package.observe_symbols,
}

# One file of each format, for the keys of `meshport info --json`.
SUMMARISED = [
    "gmf-2.meshb",
    "msh-4.1-text.msh",
    "sth-tetrahedra.sth",
    "iga-surfaces.iga",
    "hybmesh-project-text.hmp",
]


def record_names(release):
    """Only what the earlier releases lack is listed again."""
    prefix = packages() / "archive"
    for name, observe in OBSERVERS.items():
        earlier = lists.promised(name)
        news = {}
        for context, lines in observe(prefix).items():
            news[context] = [line for line in lines if line not in earlier.get(context, [])]
        if any(news.values()):
            lists.write(release / name, news)


def record_files(release):
    files = release / "files"
    writing.write_files(files)

    # A ledger is read with the unfinished file that it belongs to.
    paths = [path for path in sorted(files.iterdir()) if path.suffix != ".rows"]
    lists.write(release / "values.txt", {path.name: reading.values(path) for path in paths})
    lists.write(release / "info.txt", {name: reading.summary(files / name) for name in SUMMARISED})


def main(version):
    release = lists.HERE / version
    if (release / "files").exists():
        sys.exit(f"{release} has been recorded already, and must stay as it is")
    (release / "files").mkdir(parents=True)

    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        os.environ["MESHPORT_TEST_FOLDER"] = scratch
        record_names(release)
        record_files(release)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The manual's samples compile and run, and its links and names exist."""

import re
import shlex
import sys
from pathlib import Path

import pytest
from programs import (
    INCLUDE,
    LINK,
    ROOT,
    TOOL,
    WARNINGS,
    convert,
    fortran_modules,
    program,
    run,
    run_rust,
    saved,
)
from python_package import installed
from test_packaging import packages

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SAMPLES = [
    pytest.param(language, code, id=f"{page.stem}-{language}")
    for page in PAGES
    for language, code in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.M | re.S)
    if language != "text"
]


def try_c(code):
    is_program = "int main" in code
    flags = ["-o", "sample", *LINK] if is_program else ["-c"]
    run("mpicc", "-std=c99", *WARNINGS, f"-I{INCLUDE}", saved("sample.c", code), *flags)
    if is_program:
        assert run("./sample").stderr == ""


def try_cpp(code):
    run("c++", "-std=c++14", *WARNINGS, f"-I{INCLUDE}", saved("sample.cpp", code), *LINK)
    assert run("./a.out").stderr == ""


def try_python(code):
    result = run(sys.executable, "-c", code, env={"PYTHONPATH": installed()})
    assert result.stdout == "6 tetrahedra\n"


def try_fortran(code):
    run("gfortran", *WARNINGS, f"-I{fortran_modules()}", "-c", saved("sample.f90", code))


def try_rust(code):
    assert "6 tetrahedra\n" in run_rust(code).lower()


def try_cmake(code):
    saved("solver.c", (ROOT / "examples/demo.c").read_bytes())
    saved("CMakeLists.txt", f"cmake_minimum_required(VERSION 3.18)\nproject(sample C)\n{code}")
    run("cmake", "-S", ".", "-B", "build", f"-DCMAKE_PREFIX_PATH={packages() / 'archive'}")
    run("cmake", "--build", "build")
    assert "6 tetrahedra" in run("build/solver", "wing.msh", "out.sol").stdout


def try_sh(code):
    """The tool's commands are run. The builds are those of the packaging and generation tests."""
    for name, *words in (shlex.split(line, comments=True) for line in code.splitlines()):
        assert name in ("meshport", "make", "cmake", "cp", "cc")
        if name == "meshport":
            run(TOOL, *words)
        if name == "make":
            run("make", "--dry-run", "-C", ROOT, *words)


@pytest.mark.parametrize("language,code", SAMPLES)
def test_sample(language, code):
    for name in ("wing.msh", "wing.sth"):
        convert(ROOT / "examples/cube.mesh", name)
    for example in ("iga", "hybmesh"):
        run(program(f"examples/{example}.c"))
    globals()[f"try_{language}"](code)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_names(page):
    text = page.read_text()
    sources = [*INCLUDE.rglob("*.*"), *(ROOT / "vendored").iterdir()]
    interface = "".join(map(Path.read_text, sources))
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = (page.parent / file if file else page).read_text()
        titles = re.findall(r"^#+ (.*)", re.sub("[',]", "", target).lower(), re.M)
        assert not anchor or anchor.replace("-", " ") in titles
    names = re.findall(r"`((?:Gmf|Meshport|Msh|Sth|Iga|Hyb)[A-Z0-9]\w+)`", text)
    assert [name for name in names if not re.search(rf"\b{name}\b", interface)] == []

"""Outside projects against a moved prefix, the release archive and a git URL."""

import re
import shutil
from pathlib import Path

import pytest
from mpi_programs import mpirun
from programs import ROOT, as_repository, made, run, saved, tables

CUBE = ROOT / "examples" / "cube.mesh"
DEMO = ROOT / "examples" / "demo.c"


def packages():
    """A folder with the prefix, moved after it was installed, and with the unpacked archive."""

    def make(folder):
        build, first = folder / "build", folder / "first"
        cargo = f"-DMESHPORT_CARGO_TARGET_DIR={ROOT / 'target'}"
        run("cmake", "-S", ROOT, "-B", build, f"-DCMAKE_INSTALL_PREFIX={first}", cargo)
        run("cmake", "--build", build, "--target", "install", "package", timeout=600)
        first.rename(folder / "moved prefix")
        (folder / "archive").mkdir()
        run("tar", "-xf", *build.glob("*.tar.gz"), "-C", folder / "archive", "--strip-components=1")
        shutil.rmtree(build)

    return made("packages", make)


def consume(way, *options):
    source = ROOT / "capi-tests" / "consumer"
    run("cmake", "-S", source, "-B", "build", f"-DWAY={way}", f"-DSOURCE={ROOT}", *options)
    run("cmake", "--build", "build", "--parallel", 2, timeout=600)
    programs = [*Path("build").glob("by_*")]
    for path in programs:
        assert "6 tetrahedra" in run(path, CUBE, "out.solb").stdout
        assert ("libmeshport.so.1" in run("ldd", path).stdout) == ("shared" in path.name)
    for path in Path("build").glob("fortran*"):
        run(path, CUBE, "copy.meshb")
        assert tables("copy.meshb", reference=True) == tables(CUBE)
    assert len(programs) >= 2


@pytest.mark.parametrize(
    "prefix,way",
    [("moved prefix", 7), ("moved prefix", 8), ("archive", "any"), ("archive", "meshport")],
)
def test_find_package(prefix, way):
    consume(way, f"-DCMAKE_PREFIX_PATH={packages() / prefix}", "-DMESHPORT_WITH_PTSCOTCH=ON")
    if way == "meshport":
        assert mpirun(2, "build/heat", CUBE, 3, "out.solb", "out.pvtu").stdout.startswith("heat ")
        mpirun(2, "build/parts", "read", CUBE, 8, "graph")


def test_fetch_content(monkeypatch):
    # Optimising would take minutes, and show nothing about the packaging.
    monkeypatch.setenv("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0")

    consume(as_repository(Path("origin")), f"-DMESHPORT_CARGO_TARGET_DIR={ROOT / 'target/fetched'}")
    assert mpirun(2, "build/heat", CUBE, 3, "out.solb", "out.pvtu").stdout.startswith("heat ")
    assert "needs PT-Scotch" in mpirun(2, "build/parts", "read", CUBE, 8, "graph", status=1).stderr


def test_plain_flags_and_pkg_config():
    prefix = packages() / "archive"
    found = run(
        "pkg-config",
        "--cflags",
        "--libs",
        "libMeshb.8",
        env={"PKG_CONFIG_PATH": prefix / "lib/pkgconfig"},
    )
    for flags in (
        [f"-I{prefix}/include", f"-L{prefix}/lib", "-lMeshb.7", "-lm"],
        [f"-I{prefix}/include", f"-L{prefix}/lib", "-lmeshb", "-lm"],
        found.stdout.split(),
    ):
        run("cc", DEMO, *flags, "-o", "demo")
        assert "6 tetrahedra" in run("./demo", CUBE, "out.sol").stdout
    assert "Tetrahedra" in run(prefix / "bin/meshport", "info", CUBE).stdout
    assert "nbtet = 6" in run(prefix / "bin/mshinfo", CUBE).stdout


def test_libmeshbs_shared_name_comes_only_when_asked_for():
    assert not list((packages() / "archive/lib").glob("libMeshb*.so"))

    prefix = Path("prefix").resolve()
    options = [f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DMESHPORT_CARGO_TARGET_DIR={ROOT / 'target'}"]
    run(
        "cmake",
        "-S",
        ROOT,
        "-B",
        "build",
        "-DBUILD_SHARED_LIBS=ON",
        "-DMESHPORT_FORTRAN=OFF",
        *options,
    )
    run("cmake", "--build", "build", "--target", "install", timeout=600)

    run("cc", DEMO, f"-I{prefix}/include", f"-L{prefix}/lib", "-lMeshb.7", "-lm", "-o", "demo")
    loader = {"LD_LIBRARY_PATH": prefix / "lib"}
    assert "libmeshport.so.1" in run("ldd", "demo", env=loader).stdout
    assert "6 tetrahedra" in run("./demo", CUBE, "out.sol", env=loader).stdout


def test_only_the_api_is_exported_and_documented():
    library = packages() / "archive/lib/libmeshport.so"
    lines = run("nm", "--dynamic", "--defined-only", library).stdout.splitlines()
    names = [line.split()[-1] for line in lines]
    assert not [
        name
        for name in names
        if not re.match("Gmf|gmf|Meshport|meshport_fortran|Msh|Sth|Iga|Hyb", name)
    ]
    page = (ROOT / "docs/compatibility.md").read_text()
    assert not [
        name for name in names if name.lower().startswith("gmf") and f"`{name}`" not in page
    ]


def test_beside_another_rust_archive():
    prefix = packages() / "archive"
    other = 'extern "C" fn other() -> i32 { std::panic::catch_unwind(|| vec![7][0]).unwrap() }'
    run(
        "rustc",
        "--crate-type=staticlib",
        "-O",
        "-Clto",
        saved("other.rs", f"#[no_mangle] pub {other}"),
    )
    main = "#include <meshport.h>\nint other(void);\n"
    main += "int main(void) { return other() + !MeshportGetThreads(); }"
    libraries = [prefix / "lib/libmeshport.a", "libother.a"]
    for order in (libraries, libraries[::-1]):
        run("cc", saved("main.c", main), f"-I{prefix}/include", *order, "-lm", "-o", "both")
        run("./both", status=7)

"""Replacing a file does no worse than writing it in place. capi-tests/replace.c has most cases."""

import os
import shutil
import tempfile
from pathlib import Path

import pytest
from programs import ROOT, TOOL, cases, convert, program, run, saved

IS_ROOT = os.geteuid() == 0
USER = 65534

# Root sets these up for real, and also stages them as an ordinary user must.
NEED_ROOT = [
    "sticky_folder",
    "mounted_file",
    "another_users_file",
    "no_second_inode",
    "room_for_one_copy",
    "room_for_no_copy",
]


@pytest.fixture
def open_folder(monkeypatch):
    """A working folder that any user can reach. Those of pytest are closed to all but one."""
    folder = Path(tempfile.mkdtemp(prefix="meshport-"))
    folder.chmod(0o755)
    monkeypatch.chdir(folder)
    yield folder

    run("chmod", "-R", "u+rwx", folder)
    shutil.rmtree(folder)


@pytest.mark.parametrize("case", cases("replace.c", "-O1"))
def test_situation(case, open_folder):
    assert run(program("replace.c", "-O1"), case).stderr == ""


if IS_ROOT:

    @pytest.mark.parametrize("case", NEED_ROOT)
    def test_staged_situation(case, open_folder):
        assert case in cases("replace.c", "-O1")
        assert run(program("replace.c", "-O1"), case, env={"STAGED": 1}).stderr == ""


@pytest.mark.parametrize("has_tmpdir", [True, False])
@pytest.mark.parametrize("name", ["big.mesh", "big.meshb", "big.msh", "big.sth"])
def test_converting_a_file_to_itself_in_a_read_only_folder(name, has_tmpdir, open_folder):
    vertices = "".join(f"{at} {at / 7} 0 1\n" for at in range(20000))
    cells = "Tetrahedra 1 1 2 3 4 1"
    source = f"MeshVersionFormatted 2 Dimension 3 Vertices 20000 {vertices} {cells}"
    convert(saved("source.mesh", source), name)
    convert(name, f"expected.{name}")

    # The build folder may be closed to the user.
    tool = shutil.copy(TOOL, open_folder)
    Path("tmp").mkdir()
    Path("tmp").chmod(0o777 if has_tmpdir else 0o555)
    Path(name).chmod(0o666)
    open_folder.chmod(0o555)

    user = {"user": USER, "group": USER, "extra_groups": []} if IS_ROOT else {}
    run(tool, "convert", name, name, env={"TMPDIR": "tmp"}, **user)
    assert Path(name).read_bytes() == Path(f"expected.{name}").read_bytes()
    assert not list(Path("tmp").iterdir())


def test_a_job_log_takes_files_between_its_lines():
    cube = ROOT / "examples" / "cube.mesh"
    convert(cube, "plain.mesh")
    Path("out.mesh").symlink_to("/dev/stdout")

    script = '("$@"; echo after; "$@") > job.log; "$@" >> job.log'
    run("sh", "-ec", script, "sh", TOOL, "convert", cube, "out.mesh")

    mesh = Path("plain.mesh").read_text()
    assert Path("job.log").read_text() == f"{mesh}after\n{mesh}{mesh}"
    assert sorted(os.listdir()) == ["job.log", "out.mesh", "plain.mesh"]

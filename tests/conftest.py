import os
import shutil
from pathlib import Path

import pytest

pytest.register_assert_rewrite("programs")


def pytest_configure(config):
    if not hasattr(config, "workerinput"):
        folder = Path(__file__).resolve().parent.parent / "target" / "test-programs"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        os.environ["MESHPORT_TEST_FOLDER"] = str(folder)


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

"""Builds the Python package's wheel as a user's pip would, and installs it under target/."""

import sys

from programs import ROOT, as_repository, made, run


def installed():
    """The folder with the package. It is not optimised, since it serves the tests alone."""

    def make(folder):
        origin = folder.with_name("python-origin")
        url = f"git+{as_repository(origin)}"

        pip = [sys.executable, "-m", "pip"]
        settings = {
            "CARGO_TARGET_DIR": ROOT / "target/python",
            "MATURIN_PEP517_ARGS": "--profile dev",
        }
        run(*pip, "wheel", "--no-deps", url, "-w", origin, env=settings, timeout=900)

        (wheel,) = origin.glob("meshport-*-abi3-*.whl")
        run(*pip, "install", "--no-deps", "--no-index", "--target", folder, wheel)

    return made("python", make)

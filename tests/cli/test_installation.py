"""Installed outside the checkout, the package must bring its templates, fonts and examples along."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support.cases import ROOT, program
from tests.support.pdf import read_pages


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=400, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_demo_works_once_installed(tmp_path, route):
    source, site, pip = tmp_path / "source", tmp_path / "site", (sys.executable, "-m", "pip")
    for name in ("sheetgen", "templates", "networks"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    if route == "wheel":
        run(*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        git = (
            program("git"),
            "-C",
            source,
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.invalid",
            "-c",
            "commit.gpgsign=false",
        )
        for step in (("init",), ("add", "."), ("commit", "-m", "Snapshot")):
            run(*git, *step)
        package = f"git+{source.as_uri()}"
    # The dependencies are the ones already here, so the test needs no network.
    run(*pip, "install", "--no-deps", "--no-build-isolation", "--target", site, package)
    shutil.rmtree(source, ignore_errors=True)
    licences = next(site.glob("sheetgen-*.dist-info")) / "licenses"
    assert "the sheetgen authors" in (licences / "LICENSE").read_text()
    assert "Bitstream" in (licences / "templates" / "fonts" / "LICENSE").read_text()
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert run(
        sys.executable, "-c", "from sheetgen.resources import TEMPLATES; print(TEMPLATES)", **outside
    ).strip() == str(site / "sheetgen" / "templates")
    command = next(site.glob("*/sheetgen*" if sys.platform == "win32" else "bin/sheetgen"))
    assert "The sign is reversed." in run(command, "demo", **outside)
    pages = read_pages(tmp_path / "sheetgen-demo" / "pack" / "sheets.pdf")
    assert any("transforming cracovian" in page.text for page in pages)

"""Set-up's refusals. Each stops before anything would be installed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path / "my checkout"
    for part in ("envs", "corruflow"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "bin").mkdir()
    return folder


def set_up(checkout, programs, *options, **variables):
    programs = {"id": "echo 1000", "apt-get": "echo apt-get was called; exit 9"} | programs
    for name, body in programs.items():
        (checkout.parent / "bin" / name).write_text(f"#!/bin/sh\n{body}\n")
        (checkout.parent / "bin" / name).chmod(0o755)
    path = f"{checkout.parent / 'bin'}:{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", checkout / "envs/setup.sh", *options],
        env=os.environ | {"PATH": path, "PYTHON": sys.executable} | variables,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "was called" not in done.stdout
    assert not (checkout / ".venv").exists()
    return done.stderr


@pytest.mark.external
def test_without_root_the_one_command_is_printed(checkout):
    installed = "printf 'installed,libgl1,\\ninstalled,chromium-browser,chromium (= 1)\\n'"
    said = set_up(checkout, {"dpkg-query": installed}, "--tests")
    [command] = [line for line in said.splitlines() if "sudo" in line]
    packages = set(command.strip("'").split())
    assert {"libglu1-mesa", "libegl1", "slurmd"} <= packages
    assert not {"libgl1", "chromium", "openfoam"} & packages


def test_an_org_build_in_use_is_refused(checkout):
    banner = "echo 'Using: OpenFOAM-12 (see https://openfoam.org)'"
    assert "openfoam.org line, which is not supported" in set_up(
        checkout, {"foamDictionary": banner}
    )


def test_an_old_python_gets_a_way_out(checkout):
    old = '[ "$1" = -V ] && echo Python 3.10.12'
    said = set_up(checkout, {"old-python": old}, PYTHON="old-python")
    assert "Python 3.10.12" in said
    assert "python3.11-venv" in said


def test_a_python_with_no_wheels_needs_a_compiler(checkout):
    (checkout.parent / "sitecustomize.py").write_text(
        "import shutil, sys\nsys.version_info = (3, 14, 0)\nshutil.which = lambda name: None"
    )
    assert "gcc python3-dev" in set_up(checkout, {}, PYTHONPATH=str(checkout.parent))

import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest
import yaml

import corruflow
from corruflow.solver import installation

_SURFACE = {"kind": "chevron", "angle": [55, 30], "depth": "2 mm", "pitch": "6 mm"}
AS_IN_A_TERMINAL = ["env", "--default-signal=INT"]  # a shell's background jobs ignore Ctrl-C


class Bench:
    """A folder with a study in it, and ways to run it, to hinder it and to judge it."""

    def __init__(self, folder, monkeypatch=None):
        self.folder, self.out = folder, folder / "Anna's out {1}"
        self._monkeypatch, self._started = monkeypatch, []

    def study(self, *, angle=(55, 30), reynolds=(5, 20), prandtl=None, **more):
        content = {
            "surface": _SURFACE | {"angle": list(angle)},
            "flow": {"reynolds": list(reynolds)} | ({"prandtl": prandtl} if prandtl else {}),
            "mesh": {"resolution": "coarse"},
        }
        path = self.folder / "my study.yaml"
        path.write_text(yaml.safe_dump(content | more))
        return str(path)

    def wrap(self, program, script):
        """Run some shell before the real program. `$here` is the folder that it starts in."""
        wrapper = self.folder / "bin" / program
        wrapper.parent.mkdir(exist_ok=True)
        rest = f'exec "{shutil.which(program)}" "$@"'
        if wrapper.exists():
            rest = wrapper.read_text()
        wrapper.write_text(f"#!/bin/bash\nhere=$(pwd -P)\n{script}\n{rest}\n")
        wrapper.chmod(0o755)
        self._monkeypatch.setenv("PATH", str(wrapper.parent), prepend=os.pathsep)
        installation.find_openfoam.cache_clear()  # what it found holds a copy of PATH
        return wrapper

    def thicken(self, program, factor, when="true"):
        """Make a stand-in for a solver, whose viscosity or diffusivity is out by a factor."""
        scale = f'/^(nu|DT) / {{ sub(";", ""); $NF = sprintf("%.17g;", $NF * {factor}) }} 1'
        file = "constant/transportProperties"
        return self.wrap(program, f"if {when}; then awk '{scale}' {file} > new; mv new {file}; fi")

    def by_hand(self, folder, *command):
        """Run one of OpenFOAM's programs in a case, as its user would."""
        environment = installation.find_openfoam().environment | {"PWD": "/proc/self/cwd"}
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)

    def hold(self, pattern, program="simpleFoam"):
        """Keep the first solver of a case whose folder matches waiting. Returns its pid's file."""
        held = self.folder / "held"
        once = f'[[ $here == */cases/* && $here == {pattern} && ! -e "{held}" ]]'
        tell = f'echo $$ > "{held}.new"; mv "{held}.new" "{held}"'
        self.wrap(program, f"if {once}; then {tell}; exec sleep 600; fi")
        return held

    def start(self, *arguments):
        command = [Path(sys.executable).with_name("corruflow"), "run", *arguments]
        self._started.append(subprocess.Popen([*AS_IN_A_TERMINAL, *command, "--out", self.out]))
        return self._started[-1]

    def snakemake(self, *arguments, status=0):
        """Run plain Snakemake in the folder, and return all that it has said."""
        command = [sys.executable, "-m", "snakemake", *arguments, "--cores", "2"]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    def add_reynolds(self, name, number):
        path = self.folder / name
        path.write_text(path.read_text().replace("reynolds: [5", f"reynolds: [5, {number}"))

    def wait_for(self, condition):
        deadline = time.monotonic() + 300
        while not condition():
            assert time.monotonic() < deadline
            assert self._started[-1].poll() not in (0, 1, 2), "the run has ended"
            time.sleep(0.1)

    def workers(self):
        """The living processes that work in the output folder."""
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                if Path(process.cwd() or "/").is_relative_to(self.out):
                    found.append(process.cmdline())
        return found

    def numbers(self):
        return pd.read_csv(self.out / "results.csv").drop(columns="solver_seconds")

    def stamps(self, pattern="**/*"):
        return {path: path.stat().st_mtime_ns for path in self.out.glob(pattern) if path.is_file()}

    def files_with_absolute_paths(self):
        places = [self.folder, sys.prefix, Path(corruflow.__file__).parent.parent]
        return [
            path
            for path in self.out.rglob("*")
            if path.is_symlink()
            or (path.is_file() and any(f"{p}/".encode() in path.read_bytes() for p in places))
        ]

    def close(self):
        for process in self._started:
            process.kill()
            process.wait()


@pytest.fixture(autouse=True)
def no_cluster(monkeypatch):
    """Snakemake's Slurm plugin, as it loads, would ask whatever cluster this machine knows."""
    monkeypatch.setenv("SLURM_CONF", os.devnull)


@pytest.fixture
def bench(tmp_path, monkeypatch):
    yield (made := Bench(tmp_path, monkeypatch))
    made.close()
    installation.find_openfoam.cache_clear()


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example project after a local run. Tests work on a copy."""
    made = Bench(tmp_path_factory.mktemp("example"))
    shutil.copytree(Path(__file__).parents[2] / "studies/project", made.folder, dirs_exist_ok=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SLURM_CONF", os.devnull)
        made.snakemake("--config", "own_key=1")
    return made


@pytest.fixture
def project(bench, example):
    shutil.copytree(example.folder, bench.folder, dirs_exist_ok=True)
    bench.out = bench.folder / "out"
    return bench


@pytest.fixture(scope="session")
def reference(tmp_path_factory):
    """One undisturbed local run of the usual study. Tests only read it."""
    made = Bench(tmp_path_factory.mktemp("reference"))
    made.frame = corruflow.run(made.study(), out=made.out, cores=2)
    return made

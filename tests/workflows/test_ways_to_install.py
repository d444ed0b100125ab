import json
import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pandas as pd
import pytest

pytestmark = pytest.mark.external

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def clone(tmp_path_factory, copy_source):
    """A repository of the work tree as it stands, with only what git would take."""
    folder = tmp_path_factory.mktemp("clone")
    copy_source(folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message=All"]):
        subprocess.run(
            [*git, *command, *["--quiet"] * (command[0] != "add")], cwd=folder, check=True
        )
    return folder


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_corruflow_runs_a_study_from_another_folder(bench, reference, clone, way):
    home = bench.folder / "environment"
    venv.create(home, symlinks=True)
    python, [packages] = home / "bin/python", home.glob("lib/*/site-packages")
    # A folder that a .pth file names lends its packages, but its own .pth files are not read.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert subprocess.run([python, "-c", "import corruflow"], cwd=home).returncode == 1

    source = f"git+file://{clone}"
    if way == "wheel":
        build = [python, "-m", "build", "--wheel", "--no-isolation", "--outdir", home, clone]
        subprocess.run(build, cwd=home, check=True)
        [source] = home.glob("*.whl")
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed"]
    subprocess.run([python, "-m", "pip", "install", *options, source], cwd=home, check=True)
    assert (packages / "corruflow/workflows/profiles/slurm/config.yaml").is_file()

    study = Path(bench.study(angle=[30], reynolds=[5])).name
    command = [home / "bin/corruflow", "run", study, "--out", bench.out.name]
    subprocess.run(command, cwd=bench.folder, check=True)
    assert bench.numbers()["friction_darcy"][0] == reference.numbers()["friction_darcy"][2]
    assert (bench.out / "report.html").exists()
    head = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=clone, text=True).strip()
    versions = json.loads((bench.out / "provenance.json").read_text())["versions"]
    assert versions["commit"] == (head if way == "git" else None)


def snakemake(bench, study):
    bench.out = bench.folder / "Anna's out"  # Snakemake's own lock takes braces for a wildcard
    command = [sys.executable, "-m", "snakemake", "--configfile", study, "--cores", "2"]
    command += ["--directory", os.fspath(bench.out)]
    return subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True)


def test_plain_snakemake_gives_identical_numbers_and_survives_a_dead_job(bench, reference):
    wrapper = bench.wrap("simpleFoam", "if [[ $here == *a30*re5* ]]; then kill -KILL $$; fi")
    assert snakemake(bench, bench.study()).returncode == 1
    assert list(bench.numbers()["status"]) == ["ok", "ok", "failed", "ok"]
    assert (bench.out / "report.html").exists()

    wrapper.unlink()
    done = snakemake(bench, bench.study())
    assert done.returncode == 0, done.stderr
    pd.testing.assert_frame_equal(bench.numbers(), reference.numbers(), check_exact=True)

    before = bench.stamps()
    assert "none left to solve" in snakemake(bench, bench.study()).stderr
    assert bench.stamps() == before
    assert bench.files_with_absolute_paths() == []


def test_plain_snakemake_has_the_same_checks(bench):
    assert "surface.angle: is 90" in snakemake(bench, bench.study(angle=[90])).stderr
    (bench.out / "results.csv").write_text("mine")
    assert "did not write" in snakemake(bench, bench.study()).stderr
    assert (bench.out / "results.csv").read_text() == "mine"

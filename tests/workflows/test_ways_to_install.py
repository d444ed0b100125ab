import json
import subprocess
import sysconfig
import venv
from pathlib import Path

import pandas as pd
import pytest

import corruflow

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
    for name in ("profiles/slurm/config.yaml", "envs/openfoam.yaml"):
        assert (packages / "corruflow/workflows" / name).is_file()

    study = Path(bench.study(angle=[30], reynolds=[5])).name
    command = [home / "bin/corruflow", "run", study, "--out", bench.out.name]
    subprocess.run(command, cwd=bench.folder, check=True)
    assert bench.numbers()["friction_darcy"][0] == reference.numbers()["friction_darcy"][2]
    assert (bench.out / "report.html").exists()
    head = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=clone, text=True).strip()
    versions = json.loads((bench.out / "provenance.json").read_text())["versions"]
    assert versions["commit"] == (head if way == "git" else None)


def snakemake(bench, study, *more, status=0):
    options = ["--configfile", study, "--directory", bench.out]
    return bench.snakemake(*more, "--snakefile", CHECKOUT / "Snakefile", *options, status=status)


def test_plain_snakemake_gives_identical_numbers_and_survives_a_dead_job(bench, reference):
    study = bench.study(angle=[30])
    job = "$(cut -d ' ' -f 4 /proc/$PPID/stat)"  # the solver's parent is a child of the job
    wrapper = bench.wrap("simpleFoam", f"if [[ $here == *re20* ]]; then kill -KILL {job}; fi")
    assert "has unfinished cases" in snakemake(bench, study, status=1)
    assert bench.numbers()["note"][1] == "not finished: its job ended before it did"
    assert corruflow.status(bench.out)["cases"][1]["state"] == "failed"
    assert (bench.out / "report.html").exists()

    wrapper.unlink()
    snakemake(bench, study, "results.csv")
    expected = reference.numbers()[2:].reset_index(drop=True)
    pd.testing.assert_frame_equal(bench.numbers(), expected, check_exact=True)

    before = bench.stamps()
    said = snakemake(bench, study, "results.csv")
    assert "none left to solve" in said and "Nothing to be done" in said
    assert bench.stamps() == before
    assert bench.files_with_absolute_paths() == []


def test_plain_snakemake_has_the_same_checks(bench):
    assert "surface.angle: is 90" in snakemake(bench, bench.study(angle=[90]), status=1)
    (bench.out / "results.csv").write_text("mine")
    assert "did not write" in snakemake(bench, bench.study(), status=1)
    assert (bench.out / "results.csv").read_text() == "mine"

"""corruflow as a module of someone's own workflow."""

import json
import re
import shutil
import zipfile

import pandas as pd
import pytest

import corruflow
from corruflow.workflows import ownership

pytestmark = pytest.mark.external

UNPREFIXED = """\
import corruflow

checkpoint choose:
    output: touch("chosen")

rule all:
    default_target: True
    input: lambda _: checkpoints.choose.get() and "results.csv"

module study:
    snakefile: corruflow.snakefile()
    config: config

use rule * from study
use rule solve from study with:
    retries: 2

onsuccess:
    print("the project's own handler")
"""


def test_the_example_compares_two_studies(example, reference):
    [row] = pd.read_csv(example.folder / "out/friction.csv").to_dict("records")
    assert row["plate"] == pytest.approx(reference.frame["friction_darcy"][2], rel=1e-9)
    assert row["duct"] * row["reynolds"] == pytest.approx(56.9, rel=0.02)
    assert corruflow.status(example.folder / "out/plate")["counts"]["ok"] == 1


def test_an_added_reynolds_number_is_solved_alone_and_then_all_rests(project):
    before, duct = project.stamps("*/cases/**/*"), project.stamps("duct/**/*")
    project.add_reynolds("plate.yaml", 20)
    said = project.snakemake("out/friction.csv", "--rerun-triggers", "mtime")
    ran = re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", said)
    assert ran == ["plate_solve", "plate_results", "compare"]
    assert list(pd.read_csv(project.out / "friction.csv")["reynolds"]) == [5, 20]
    assert before.items() < project.stamps("*/cases/**/*").items()
    assert project.stamps("duct/**/*") == duct
    assert project.files_with_absolute_paths() == []

    summary = project.snakemake("out/friction.csv", "--summary")
    assert "update pending" not in summary
    assert re.search(r"\tplate_solve\t.*\tno update", summary)
    assert re.search(r"out/duct/results.csv\t.*\tduct_results\t.*\tok\tno update", summary)


def test_snakemake_s_report_shows_the_rules_and_results_after_the_run(project):
    project.snakemake("--report", "shown.zip")
    with zipfile.ZipFile(project.folder / "shown.zip") as archive:
        names, page = archive.namelist(), archive.read("shown/report.html").decode()
    for name, number in {"results.csv": 2, "fits.json": 1, "friction.csv": 1}.items():
        assert sum(path.endswith(name) for path in names) == number
    assert all(f'"{rule}"' in page for rule in ("plate_solve", "duct_solve", "plate_fits"))


def test_a_module_without_a_prefix_leaves_the_project_s_files_alone(bench, reference):
    bench.out = shutil.copytree(reference.out, bench.folder, dirs_exist_ok=True)
    (bench.out / "logs/mine.log").write_text(own := f"{bench.folder}/x\n")
    (bench.out / "Snakefile").write_text(UNPREFIXED)
    config = {"study": bench.study(angle=[30], keep="results"), "own_key": 1}
    (bench.out / "config.json").write_text(json.dumps(config))
    assert "the project's own handler" in bench.snakemake("--configfile", "config.json")
    assert list(bench.numbers()["case"]) == list(reference.frame["case"][2:])
    assert (bench.out / "logs/mine.log").read_text() == own
    assert list(bench.out.glob(".snakemake/log/*"))


def test_a_module_shares_a_folder_unless_a_file_has_one_of_our_names(tmp_path):
    (tmp_path / "Snakefile").touch()
    assert ownership.check_folder(tmp_path, shared=True) is None
    (tmp_path / "results.csv").touch()
    with pytest.raises(corruflow.InputError, match=r"did not write, such as 'results\.csv'"):
        ownership.check_folder(tmp_path, shared=True)

"""A study and its output folder, as format 1 has them, must open for ever.

They are never written again. Commit 6b213d8 made them, in format-1/:
- out/ by `corruflow run study.yaml --out out`, less report.html and the lock;
- cut-short.tar.xz by a run of cut-short.yaml, stopped at Re 10 just after a checkpoint on level 3.
"""

import json
import re
import shutil
import tarfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import corruflow
from corruflow.inputs.study import load_study
from corruflow.simulation import older_folders
from corruflow.simulation.case import NUMERICS_VERSION
from corruflow.simulation.solve import rows_of, solve_case
from corruflow.solver.foam_files import read_field
from corruflow.solver.installation import find_openfoam

FROZEN = Path(__file__).with_name("format-1")


def unpack(bench):
    with tarfile.open(FROZEN / "cut-short.tar.xz") as archive:
        archive.extractall(bench.folder, filter="data")
    (bench.folder / "out").rename(bench.out)


def claim_version(out, version):
    marker = json.loads((out / "corruflow.json").read_text())
    marker["solvers"]["1"]["openfoam"] = version
    (out / "corruflow.json").write_text(json.dumps(marker))


def as_if_solved_here(out, monkeypatch):
    """The folders are Debian's. On another build they could not go on, as versions do not mix."""
    if (version := find_openfoam().version) != "v1912.200626":
        claim_version(out, version)
        monkeypatch.setattr(older_folders, "may_be_faulty", lambda version: False)


def test_status_and_fit_read_it():
    table, state = pd.read_csv(FROZEN / "out/results.csv"), corruflow.status(FROZEN / "out")
    assert (state["title"], state["counts"]["ok"]) == ("A study of format 1", 4)
    assert [case["case"] for case in state["cases"]] == list(table["case"])
    assert {"friction_darcy", "nusselt"} <= {
        law["quantity"] for law in corruflow.fit(FROZEN / "out")["laws"]
    }
    law = corruflow.load_law(FROZEN / "out")
    assert law(reynolds=12) == pytest.approx(table["friction_darcy"][2], rel=0.05)


@pytest.mark.external
def test_a_run_goes_on_from_it(bench):
    shutil.copytree(FROZEN / "out", bench.out)
    frozen, before = bench.numbers(), bench.stamps("cases/**/*")
    versions = json.loads((bench.out / "provenance.json").read_text())["versions"]
    if versions["numerics"] == NUMERICS_VERSION:
        corruflow.run(FROZEN / "study.yaml", out=bench.out)
        assert bench.stamps("cases/**/*") == before
        pd.testing.assert_frame_equal(bench.numbers()[frozen.columns], frozen, check_exact=True)
    else:
        with pytest.warns(UserWarning, match="every case is solved anew"):
            corruflow.run(FROZEN / "study.yaml", out=bench.out)
        assert before.items() < bench.stamps("cases/**/*").items()
    assert "A study of format 1" in (bench.out / "report.html").read_text()


@pytest.mark.external
def test_a_run_that_was_cut_short_solves_nothing_twice(bench, monkeypatch):
    unpack(bench)
    assert [case["state"] for case in corruflow.status(bench.out)["cases"]] == ["interrupted", "ok"]
    as_if_solved_here(bench.out, monkeypatch)
    finished = [path.parent for path in bench.out.glob("cases/*/*/solved.json")]
    before = {
        path: stamp
        for path, stamp in bench.stamps().items()
        if any(map(path.is_relative_to, [*finished, bench.out / "meshes"]))
    }
    [checkpoint] = bench.out.glob("cases/*/laminar-level3-flow0.checkpoint.npz")
    velocity = np.load(checkpoint)["state/U"]

    table = corruflow.run(FROZEN / "cut-short.yaml", out=bench.out)
    assert len(finished) == 5 and before.items() <= bench.stamps().items()
    start = read_field(checkpoint.with_name("laminar-level3-flow") / "0/U", len(velocity))
    np.testing.assert_array_equal(start, velocity)
    assert list(table["status"]) == ["ok", "ok"]
    # The square duct of Shah and London (1978).
    np.testing.assert_allclose(table["friction_fanning"] * table["reynolds"], 14.227, rtol=0.005)
    np.testing.assert_allclose(table["nusselt"], 3.608, rtol=0.005)


@pytest.mark.external
@pytest.mark.every_build
def test_steady_cases_of_a_build_that_may_have_been_faulty_are_solved_again(bench):
    unpack(bench)
    claim_version(bench.out, "v2412")
    with pytest.warns(UserWarning, match="2 steady cases from an earlier corruflow"):
        plan = corruflow.run(FROZEN / "cut-short.yaml", out=bench.out, dry_run=True)
    assert len(plan) == 2

    claim_version(bench.out, find_openfoam().version)
    bench.thicken("simpleFoam", 1.2, when="! grep -q cache system/fvSolution")
    with pytest.warns(UserWarning, match="2 steady cases from an earlier corruflow"):
        table = corruflow.run(FROZEN / "cut-short.yaml", out=bench.out)
    assert table["momentum_imbalance"].lt(1e-3).all()  # which no earlier run has recorded
    runs = list(bench.out.glob("cases/*/*/solved.json"))
    assert runs and all("checksum" in path.read_text() for path in runs)
    assert list(bench.out.glob("cases/*/set-aside/*.checkpoint.npz"))

    before = bench.stamps()
    corruflow.run(FROZEN / "cut-short.yaml", out=bench.out)
    assert bench.stamps() == before


@pytest.mark.external
@pytest.mark.every_build
def test_a_folder_with_nothing_but_such_cases_may_go_on_with_another_build(bench):
    shutil.copytree(FROZEN / "out", bench.out)
    frozen = bench.numbers()
    claim_version(bench.out, "v2306")
    with pytest.warns(UserWarning, match="4 steady cases from an earlier corruflow"):
        table = corruflow.run(FROZEN / "study.yaml", out=bench.out)
    assert table["momentum_imbalance"].notna().all()
    # Every build gives the numbers that Debian's gave then.
    for name in ("friction_darcy", "nusselt", "mass_transfer_ratio"):
        np.testing.assert_allclose(table[name], frozen[name], rtol=1e-5)


@pytest.mark.external
def test_an_earlier_release_s_run_that_was_solved_again_by_hand_is_not_used(bench):
    unpack(bench)
    case = load_study(FROZEN / "cut-short.yaml").cases[1]
    for flow in case.folder(bench.out).glob("*-flow"):
        (flow / "constant/fvOptions").write_text(
            re.sub(r"Ubar \(\S+", "Ubar (2", (flow / "constant/fvOptions").read_text())
        )
        bench.by_hand(flow, "simpleFoam")
    solve_case(case := replace(case, prandtl=(7,)), bench.out)
    assert len(list(case.folder(bench.out).glob("set-aside/*-flow"))) >= 2
    assert rows_of(case, bench.out)[0]["nusselt"] == pytest.approx(3.608, rel=0.005)


@pytest.mark.parametrize("name", ["friction_darcy", "nusselt", "case", "status"])
def test_an_edit_of_an_earlier_release_s_result_is_noticed(tmp_path, name):
    shutil.copytree(FROZEN / "out", tmp_path / "out")
    case = load_study(FROZEN / "study.yaml").cases[0]
    assert rows_of(case, tmp_path / "out")
    result = json.loads((path := case.folder(tmp_path / "out") / "result.json").read_text())
    result["rows"][0][name] *= 2
    path.write_text(json.dumps(result))
    assert rows_of(case, tmp_path / "out") is None

"""Whatever someone has done in a folder, a run gives what it would give in a fresh one."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import corruflow
from corruflow.cli import main
from corruflow.geometry import Chevron, PlainFin
from corruflow.inputs.study import load_study
from corruflow.simulation.case import Case
from corruflow.simulation.results import CaseResult
from corruflow.simulation.solve import rows_of, solve_case
from corruflow.workflows import outcomes, output, ownership
from corruflow.workflows.session import Session
from corruflow.workflows.site import Site

pytestmark = pytest.mark.external

CASE = Case(
    surface=Chevron(angle=60, depth=2e-3, pitch=6e-3),
    reynolds=30,
    prandtl=(5,),
    resolution="coarse",
)
MORE = replace(CASE, prandtl=(5, 7)), replace(CASE, reynolds=10)


def answers(out):
    """Those of an added Pr and an added Re, with the checksums of the meshes under them."""
    for case in MORE:
        solve_case(case, out)
    rows = [row | {"solver_seconds": 0} for case in MORE for row in rows_of(case, out)]
    return rows, [CaseResult.read(case.folder(out)).meshes for case in MORE]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    solve_case(CASE, out := tmp_path_factory.mktemp("solved"))
    return out


@pytest.fixture(scope="module")
def fresh(solved, tmp_path_factory):
    return answers(shutil.copytree(solved, tmp_path_factory.mktemp("fresh") / "out"))


def cut(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def flip(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0x10
    path.write_bytes(content)


def double(path, *keys):
    inner = content = json.loads(path.read_text())
    for key in keys[:-1]:
        inner = inner[key]
    inner[keys[-1]] *= 2
    path.write_text(json.dumps(content))


def in_flows(*command):
    def touch(bench):
        for flow in bench.out.glob("cases/*/*-flow"):
            bench.by_hand(flow, *command)

    return touch


def to_files(pattern, action, *arguments):
    def touch(bench):
        paths = list(bench.out.glob(pattern))
        assert paths
        for path in paths:
            action(path, *arguments)

    return touch


def stretch(bench):
    in_flows("transformPoints", "-scale", "(1 1 1.01)")(bench)


def solve_thicker(bench):
    in_flows("sed", "-i", "s/^nu .*/nu 0.004;/", "constant/transportProperties")(bench)
    in_flows("simpleFoam")(bench)


def solve_on(bench):
    in_flows("sed", "-i", "s/^nu .*/nu 0.004;/", "constant/transportProperties")(bench)
    onward = "s/^endTime .*/endTime 200;/; s/^startFrom .*/startFrom latestTime;/"
    in_flows("sed", "-i", onward, "system/controlDict")(bench)
    in_flows("simpleFoam")(bench)
    in_flows("sh", "-c", "cp -r 0 0.orig; mkdir processor0 ../.ipynb_checkpoints -p")(bench)


def swap(pattern):
    def touch(bench):
        one, other = bench.out.glob(pattern)
        one.rename(aside := bench.folder / "aside")
        other.rename(one)
        aside.rename(other)

    return touch


HARMLESS = {
    "solved on to later times": solve_on,
    "a case's mesh stretched": stretch,
    "grid.npz cut": to_files("meshes/*/*/grid.npz", cut),
    "mesh.json emptied": to_files("meshes/*/*/mesh.json", lambda path: path.write_text("{}")),
    "points deleted": to_files("meshes/*/*/*/*/points", lambda path: path.unlink()),
    "points changed": to_files("meshes/*/*/*/*/points", flip),
    "meshes swapped": swap("meshes/*/level*"),
    "nearest cells changed": to_files("meshes/*/*/nearest-*", flip),
    "a row edited": to_files("cases/*/result.json", double, "rows", 0, "nusselt_uncertainty"),
}
NEED_A_SOLVE = {
    "solved again with another viscosity": solve_thicker,
    "renumbered": in_flows("renumberMesh", "-overwrite", "-latestTime"),
    "times removed": in_flows("foamListTimes", "-rm"),
    "a field changed": to_files("cases/*/*-flow/[1-9]*/phi", flip),
    "a run's f edited": to_files("cases/*/*-flow/solved.json", double, "numbers", "friction"),
    "runs swapped": swap("cases/*/*-flow"),
}


@pytest.mark.parametrize("name", [*HARMLESS, *NEED_A_SOLVE])
def test_work_in_a_case_or_a_mesh_changes_no_number(bench, solved, fresh, name):
    shutil.copytree(solved, bench.out)
    (HARMLESS | NEED_A_SOLVE)[name](bench)
    flows = bench.stamps("cases/*/*-flow/solved.json")
    assert answers(bench.out) == fresh
    kept_aside = list(CASE.folder(bench.out).glob("set-aside/*-flow/system"))
    if name in HARMLESS:
        assert flows.items() <= bench.stamps().items() and not kept_aside
    else:
        assert len(kept_aside) == 2


def test_no_file_is_shared_by_a_link(solved):
    assert {path.stat().st_nlink for path in solved.rglob("*") if path.is_file()} == {1}


def test_a_damaged_checkpoint_is_passed_over(bench, solved):
    (folder := CASE.folder(bench.out)).mkdir(parents=True)
    np.savez(folder / "laminar-level2-flow0.checkpoint.npz", record="[")
    (folder / "laminar-level3-flow0.checkpoint.npz").write_text("mine")
    solve_case(CASE, bench.out)
    assert rows_of(CASE, bench.out)[0]["nusselt"] == rows_of(CASE, solved)[0]["nusselt"]


def test_the_fields_of_isothermal_walls_are_written_again(bench):
    duct = PlainFin(plate_spacing=2e-3, pitch=2e-3, thickness=1e-4)
    case = replace(CASE, surface=duct, wall=("isothermal",))
    solve_case(case, bench.out)
    whole = (path := case.folder(bench.out) / "T_Pr5_isothermal.vtu").read_bytes()
    cut(path)
    assert not outcomes.is_finished(case, bench.out, "all")
    solve_case(case, bench.out)
    assert path.read_bytes() == whole and outcomes.is_finished(case, bench.out, "all")


def test_fields_that_were_cleared_away_with_their_runs_are_not_solved_again(bench, solved):
    shutil.copytree(solved, bench.out)
    (CASE.folder(bench.out) / "fields.vtu").unlink()
    assert not outcomes.is_finished(CASE, bench.out, "all")
    assert outcomes.is_finished(CASE, bench.out, "results")
    to_files("cases/*/*-level*", shutil.rmtree)(bench)
    assert outcomes.is_finished(CASE, bench.out, "all")


def test_damaged_results_are_made_again_without_a_solve(bench, reference, capsys):
    shutil.copytree(reference.out, bench.out)
    first, second, third, fourth = sorted(bench.out.glob("cases/*"))
    (first / "result.json").write_text("{}")
    (second / "result.json").write_text("")
    shutil.copy(fourth / "result.json", third)
    cut(fourth / "fields.vtu")
    for name in ("progress.json", "stopped.json"):
        (first / name).write_text('{"updated": "x", "cause": 1}')
    assert corruflow.status(bench.out)["counts"]["interrupted"] == 3
    runs = bench.stamps("cases/*/*/solved.json")
    assert main(["run", bench.study(), "--out", str(bench.out)]) == 0
    assert "result.json, " in (said := capsys.readouterr().err) and "1 more: is damaged" in said
    assert bench.stamps("cases/*/*/solved.json") == runs
    for name in ("results.csv", f"cases/{fourth.name}/fields.vtu"):
        assert (bench.out / name).read_bytes() == (reference.out / name).read_bytes()


@pytest.mark.parametrize("name", [*output.SUMMARIES, output.PROVENANCE, output.MARKER])
@pytest.mark.parametrize("damage", [cut, lambda path: path.write_text("{}"), lambda p: p.unlink()])
def test_each_damaged_file_at_the_top_is_noticed(bench, reference, name, damage, recwarn):
    shutil.copytree(reference.out, bench.out, ignore=shutil.ignore_patterns("*level*"))
    study, site = load_study(bench.study()), Site(cores=1)
    assert not Session(study, bench.out, site).stale
    damage(bench.out / name)
    session = Session(study, bench.out, site)
    assert not session.pending and session.stale
    warned = any(f"{name}: is damaged" in str(each.message) for each in recwarn)
    assert warned == (name != output.MARKER and (bench.out / name).exists())


def test_summaries_are_written_again_and_an_edit_is_kept(bench, reference):
    shutil.copytree(reference.out, bench.out)
    edited = (bench.out / "results.csv").read_text().replace("note", "my note")
    (bench.out / "results.csv").write_text(edited)
    for name in ("fits.json", "report.html", "provenance.json"):
        (bench.out / name).write_text("")
    with pytest.raises(corruflow.InputError, match=r"has a damaged provenance\.json"):
        corruflow.status(bench.out)
    before = bench.stamps("cases/**/*")
    with pytest.warns(UserWarning, match="is made again"):
        corruflow.run(bench.study(), out=bench.out)
    assert bench.stamps("cases/**/*") == before
    for name in ("results.csv", "fits.json"):
        assert (bench.out / name).read_bytes() == (reference.out / name).read_bytes()
    assert "<html" in (bench.out / "report.html").read_text()
    assert [path.read_text() for path in bench.out.glob("set-aside/*")] == [edited]


@pytest.mark.parametrize("lost", [["corruflow.json"], ["corruflow.json", "provenance.json"]])
def test_a_folder_that_has_lost_its_marker_keeps_its_cases(bench, reference, lost):
    shutil.copytree(reference.out, bench.out)
    for name in lost:
        (bench.out / name).unlink()
    before = bench.stamps("cases/**/*")
    pd.testing.assert_frame_equal(corruflow.run(bench.study(), out=bench.out), reference.frame)
    assert bench.stamps("cases/**/*") == before
    was, now = (json.loads((out / lost[0]).read_text()) for out in (reference.out, bench.out))
    assert now.get("solvers") == (was["solvers"] if len(lost) == 1 else None)


def test_a_file_manager_s_litter_is_no_reason_to_refuse_a_folder(tmp_path):
    for name in (".DS_Store", "._x", "Thumbs.db", "desktop.ini", ".gitkeep"):
        (tmp_path / name).touch()
    assert ownership.check_folder(tmp_path) is None
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(corruflow.InputError, match=r"did not write, such as 'thesis\.tex'"):
        ownership.check_folder(tmp_path)

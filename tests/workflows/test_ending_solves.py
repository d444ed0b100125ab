"""A solve always ends, and no rank outlives its run."""

import shutil
import time

import pytest

import corruflow
from corruflow.cli import main
from corruflow.errors import SetupError
from corruflow.geometry import Chevron
from corruflow.simulation.case import Case
from corruflow.simulation.solve import rows_of, solve_case
from corruflow.solver.process import SILENCE

pytestmark = [pytest.mark.external, pytest.mark.every_build]

CASE = Case(
    surface=Chevron(angle=55, depth=2e-3, pitch=6e-3),
    reynolds=20,
    resolution="coarse",
    max_cells=999,
)


def friction(bench, ranks=1):
    solve_case(CASE, bench.out, ranks=ranks)
    assert bench.workers() == []
    return rows_of(CASE, bench.out)[0]["friction_darcy"]


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    solve_case(CASE, out := tmp_path_factory.mktemp("undisturbed"))
    return rows_of(CASE, out)[0]["friction_darcy"]


def test_a_launcher_that_is_a_script_and_ignores_signals(bench, undisturbed):
    bench.wrap("mpirun", f'"{shutil.which("mpirun")}" "$@" & trap "" TERM; wait; exit')
    assert friction(bench, ranks=2) == pytest.approx(undisturbed, rel=1e-3)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_log_that_goes_nowhere(bench, undisturbed, ranks):
    bench.wrap("simpleFoam", "exec > /dev/null 2>&1")
    assert friction(bench, ranks) == pytest.approx(undisturbed, rel=1e-3 if ranks > 1 else 1e-12)


@pytest.mark.parametrize("switch", ["SolverPerformance", "level"])
def test_a_user_s_own_switches(bench, undisturbed, monkeypatch, switch):
    (settings := bench.folder / ".OpenFOAM").mkdir()
    (settings / "controlDict").write_text(f"DebugSwitches {{ {switch} 0; }}")
    monkeypatch.setenv("HOME", str(bench.folder))
    bench.wrap("simpleFoam", "")
    assert friction(bench) == undisturbed
    log = next(bench.out.glob("cases/*/*/log.simpleFoam")).read_text()
    assert ("Solving for" in log) == (switch == "level")  # which makes corruflow ignore the file


@pytest.mark.parametrize(
    ("program", "ranks", "fault", "said"),
    [
        ("simpleFoam", 1, "sleep 600; exit", "simpleFoam was silent for"),
        ("simpleFoam", 1, "while sleep 0.1; do echo retrying; done", "simpleFoam was silent for"),
        ("simpleFoam", 2, "trap '' TERM; exec setsid -w sleep 600", "simpleFoam was silent for"),
        ("checkMesh", 1, "kill -STOP $$", "checkMesh was silent for"),
        (
            "simpleFoam",
            1,
            "sed -i 's/^writeInterval .*/writeInterval 999999;/' system/c*",
            "writes nothing",
        ),
    ],
)
def test_a_program_that_gets_nowhere_is_ended(bench, monkeypatch, program, ranks, fault, said):
    if "silent" in said:
        solve_case(CASE, bench.folder / "meshed", keep="results")
        if program != "checkMesh":  # which must not be hurried
            shutil.copytree(bench.folder / "meshed/meshes", bench.out / "meshes")
        monkeypatch.setenv(SILENCE, "0.1" if ranks == 1 else "2")
    bench.wrap(program, fault)
    with pytest.raises(OSError, match=said):
        solve_case(CASE, bench.out, ranks=ranks)
    assert bench.workers() == [] and rows_of(CASE, bench.out) is None


def test_a_limit_that_is_no_number_is_refused(bench, monkeypatch):
    monkeypatch.setenv(SILENCE, "10 min")
    with pytest.raises(SetupError, match=f"{SILENCE} is '10 min'; it must be a number of seconds"):
        corruflow.run(bench.study(), out=bench.out)


def test_status_names_a_silent_step_and_a_killed_run_leaves_no_rank(bench, capsys):
    bench.wrap("mpirun", f'"{shutil.which("mpirun")}" "$@"; exit')
    held = bench.folder / "held"
    stuck = f'touch "{held}"; trap "" TERM HUP PIPE; exec setsid -w sleep 600'
    bench.wrap("simpleFoam", f"if [[ $here == */cases/* ]]; then {stuck}; fi")
    run = bench.start(bench.study(angle=[55], reynolds=[20], ranks=2), "--cores", "2")
    bench.wait_for(held.exists)
    began = time.monotonic()
    bench.wait_for(lambda: corruflow.status(bench.out)["cases"][0]["silent_seconds"] > 5)
    assert time.monotonic() - began > 1
    main(["status", str(bench.out)])
    assert "grid level 2, flow, starting simpleFoam; silent for" in capsys.readouterr().out

    assert bench.workers().count(["sleep", "600"]) == 2
    run.kill()
    bench.wait_for(lambda: not bench.workers())

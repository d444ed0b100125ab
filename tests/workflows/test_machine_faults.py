"""Faults of the machine: found before the first solve, or told apart from divergence."""

import subprocess
import tempfile
from dataclasses import replace

import pytest

import corruflow
from corruflow.errors import SetupError
from corruflow.geometry import Chevron
from corruflow.simulation.case import Case
from corruflow.simulation.solve import rows_of, solve_case
from corruflow.solver.installation import find_openfoam

pytestmark = pytest.mark.external

CASE = Case(surface=Chevron(angle=55, depth=2e-3, pitch=6e-3), reynolds=20, resolution="coarse")


@pytest.mark.parametrize(
    ("program", "fault", "said"),
    [
        ("mpirun", "echo There are not enough slots; exit 1", "not enough slots"),
        ("mpirun", "echo Time = 1; echo lost a daemon; exit 0", "lost a daemon"),
        ("simpleFoam", "set -- -parallel; unset ${!OMPI_*} ${!PMI*}", "on 1 processor"),
        ("simpleFoam", "echo Time = 1; kill -BUS $$", "no fault of the case"),
        ("simpleFoam", "kill -TERM $$", "was killed"),
    ],
)
@pytest.mark.every_build
def test_a_fault_of_mpi_or_the_scheduler_is_no_result(bench, program, fault, said):
    bench.wrap(program, fault)
    with pytest.raises(OSError, match=said):
        solve_case(CASE, bench.out, ranks=2)
    assert rows_of(CASE, bench.out) is None


def test_a_rank_that_overflows_has_diverged(bench):
    bench.wrap("simpleFoam", "kill -FPE $$")
    solve_case(CASE, bench.out, ranks=2)
    assert "diverged" in rows_of(CASE, bench.out)[0]["note"]


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.every_build
def test_a_solver_s_own_fatal_error_is_the_case_s(bench, ranks):
    # OpenFOAM finds the wrong dimensions only within its first step, and then aborts its launcher.
    wrong = "s/^dimensions .*/dimensions [0 0 0 0 0 0 0];/"
    bench.wrap("decomposePar" if ranks > 1 else "simpleFoam", f"sed -i '{wrong}' 0/p")
    solve_case(CASE, bench.out, ranks=ranks)
    [row] = rows_of(CASE, bench.out)
    assert row["status"] == "failed" and "failed or diverged" in row["note"]
    assert "FOAM FATAL ERROR" in next(bench.out.glob("cases/*/*/log.simpleFoam")).read_text()


@pytest.mark.every_build
def test_function_objects_are_mended_where_programs_may_not_run(bench, monkeypatch):
    """The stand-in has the fault unless the library has really been loaded."""
    (locked_down := bench.folder / "noexec").mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "noexec", "none", locked_down], check=True)
    try:
        monkeypatch.setattr(tempfile, "tempdir", str(locked_down))
        for program in ("postProcess", "simpleFoam"):
            bench.wrap(program, "grep -q sha1_overflow /proc/$$/maps || exit 1")
        case = replace(CASE, reynolds=3000, model="k-omega-sst", prandtl=(0.7,), max_cells=999)
        solve_case(case, locked_down / "out")
        assert rows_of(case, locked_down / "out")[0]["nusselt"] > 10

        monkeypatch.setenv("XDG_CACHE_HOME", str(locked_down))
        find_openfoam.cache_clear()
        with pytest.raises(SetupError, match=r"is mounted noexec.*set XDG_CACHE_HOME"):
            find_openfoam().function_objects_work()
    finally:
        subprocess.run(["umount", "--lazy", locked_down], check=True)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_disk_that_fills_under_the_solver_is_no_result(bench, ranks):
    bench.out.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=16m", "none", bench.out], check=True)
    try:
        bench.wrap("simpleFoam", "cat /dev/zero >> filler 2> /dev/null")
        with pytest.raises(OSError, match="No space left"):
            solve_case(CASE, bench.out, ranks=ranks)
        assert rows_of(CASE, bench.out) is None
    finally:
        subprocess.run(["umount", "--lazy", bench.out], check=True)


@pytest.mark.every_build
def test_a_site_s_collated_files_change_nothing(bench, reference, monkeypatch):
    monkeypatch.setenv("FOAM_FILEHANDLER", "collated")
    solve_case(CASE, bench.out, ranks=2)
    friction = reference.frame["friction_darcy"][1]
    assert rows_of(CASE, bench.out)[0]["friction_darcy"] == pytest.approx(friction, rel=1e-3)


@pytest.mark.parametrize(
    ("program", "keys", "said"),
    [
        ("postProcess", {"reynolds": [5, 400], "prandtl": 5}, "need OpenFOAM's function objects"),
        ("mpirun", {"ranks": 2}, "mpirun cannot start two ranks"),
    ],
)
def test_a_study_that_cannot_work_is_refused_before_any_solve(bench, program, keys, said):
    bench.wrap(program, "exit 1")
    with pytest.raises(SetupError, match=said):
        corruflow.run(bench.study(**keys), out=bench.out, cores=2)
    assert not bench.out.exists()

"""A build of OpenFOAM proves itself, and each case checks its own momentum."""

import shutil

import pytest

import corruflow
from corruflow.cli import main
from corruflow.errors import SetupError
from corruflow.geometry import Chevron
from corruflow.simulation import proof, trials
from corruflow.simulation.case import Case
from corruflow.simulation.solve import rows_of, solve_case
from corruflow.solver.fingerprint import fingerprint
from corruflow.solver.installation import find_openfoam

pytestmark = [pytest.mark.external, pytest.mark.every_build]

PLATE = Chevron(angle=55, depth=2e-3, pitch=6e-3)


def test_this_build_is_well_within_the_limit_in_every_trial():
    names = [name for name in trials.KNOWN if name != trials.UNCACHED]
    found = proof.prove(names, again=True)["trials"]
    assert list(found) == names
    for figures in found.values():
        for figure in figures.values():
            assert figure["found"] == pytest.approx(figure["known"], rel=0.0025)


@pytest.mark.parametrize(
    ("keys", "ranks", "more"),
    [
        ({"reynolds": 5}, 1, []),
        ({"reynolds": 5, "prandtl": (5,)}, 2, [trials.HEAT, trials.TWO_RANKS]),
        ({"reynolds": 100}, 1, [trials.RESOLVED]),  # which is disturbed
        (
            {"reynolds": 900, "prandtl": (5,)},
            1,
            [trials.HEAT, trials.RESOLVED, trials.RESOLVED_HEAT],
        ),
        ({"reynolds": 900, "model": "k-omega-sst"}, 1, ["k-omega-sst"]),
    ],
)
def test_a_study_asks_for_the_trials_of_what_it_uses(keys, ranks, more):
    assert proof.trials_for([Case(surface=PLATE, **keys)], ranks) == [trials.STEADY, *more]


@pytest.mark.parametrize(
    ("program", "factor", "keys", "said"),
    [
        ("simpleFoam", 1.03, {}, r"58\.5\d for the f Re of a square duct, where 56\.91 is right"),
        ("simpleFoam", 0.97, {}, r"That is 3\.\d% out"),
        ("pimpleFoam", 1.03, {"reynolds": [900]}, "in time-resolved flow it gives"),
        ("scalarTransportFoam", 1.03, {"prandtl": 5}, "in steady heat transfer it gives"),
    ],
)
def test_a_solver_that_is_three_percent_out_is_refused(bench, program, factor, keys, said):
    bench.thicken(program, factor)
    with pytest.raises(SetupError, match=rf"(?s)is refused.*{said}.*use another build"):
        corruflow.run(bench.study(**keys), out=bench.out)
    assert not bench.out.exists()


@pytest.mark.parametrize(
    ("edit", "trial", "said"),
    [
        ("s/Cw 0.325/Cw 0.33/", trials.RESOLVED, "for the eddy viscosity"),
        ("s/alphaD 100.0/alphaD 103/", trials.RESOLVED_HEAT, "for the Nu of a square duct"),
    ],
)
def test_a_wrong_subgrid_model_or_function_object_is_refused(bench, edit, trial, said):
    bench.wrap("pimpleFoam", f"sed -i '{edit}' constant/turbulenceProperties system/controlDict")
    with pytest.raises(SetupError, match=said):
        proof.prove([trial])


@pytest.mark.parametrize(
    ("program", "fault"),
    [
        ("mpirun", 'shift 2; "$@" & exec "$@"'),  # as another MPI's launcher does
        ("simpleFoam", "[[ $* ]] && unset LD_PRELOAD ${!OMPI_*} ${!PMI*}"),
    ],
)
def test_ranks_that_do_not_find_each_other_are_refused(bench, program, fault):
    bench.wrap(program, fault)
    with pytest.raises(SetupError, match=r"mpirun cannot start two ranks.*load the MPI"):
        corruflow.run(bench.study(ranks=2), out=bench.out, cores=2)


def test_a_verdict_is_remembered_until_a_program_changes(bench):
    (inner := bench.folder / "site/solver").parent.mkdir()
    inner.write_text(f'#!/bin/sh\nexec "{shutil.which("simpleFoam")}" "$@"\n')
    inner.chmod(0o755)
    calls = bench.folder / "calls"
    bench.wrap("simpleFoam", f'echo >> "{calls}"; exec "{inner}" "$@"')
    first = proof.prove([trials.STEADY])
    counted = calls.read_text()
    assert counted and proof.prove([trials.STEADY]) == first and calls.read_text() == counted

    inner.write_text("#!/bin/sh\nexit 3\n")  # under the same version, and the same name on PATH
    with pytest.raises(SetupError, match="cannot solve a tiny case of steady flow"):
        proof.prove([trials.STEADY])


def test_a_build_is_known_by_the_content_of_its_libraries(bench, monkeypatch):
    def now():
        find_openfoam.cache_clear()
        return fingerprint(find_openfoam(), ["simpleFoam"])

    loaded = find_openfoam().libraries_of(shutil.which("simpleFoam"))
    own = shutil.copy(next(p for p in loaded if p.name == "libgcc_s.so.1"), bench.folder)
    monkeypatch.setenv("LD_PRELOAD", own)
    before = now()
    assert now() == before
    with open(own, "ab") as library:  # noqa: PTH123
        library.write(b"\0")
    assert now() != before


def test_the_doctor_uses_the_same_trials(bench, capsys):
    bench.thicken("simpleFoam", 1.03)
    assert main(["doctor"]) == 1
    lines = {line.split()[1]: line for line in capsys.readouterr().out.splitlines()}
    assert lines["solver"].startswith("failed") and "where 56.91 is right" in lines["solver"]
    assert lines["MPI"].startswith("untried")


def test_a_case_whose_walls_do_not_take_up_the_driving_force_is_unsound(bench):
    case = Case(surface=PLATE, reynolds=5, prandtl=(5,), resolution="coarse")
    solve_case(case, bench.folder / "sound")
    assert rows_of(case, bench.folder / "sound")[0]["momentum_imbalance"] < 1e-3
    bench.thicken("simpleFoam", 1.1)
    solve_case(case, bench.out)
    [row] = rows_of(case, bench.out)
    assert (row["status"], row["friction_status"]) == ("unconverged", "unsound")
    assert 0.02 < row["momentum_imbalance"] < 0.1 and "the force on the walls" in row["note"]

"""Real OpenFOAM solves of chevron cells."""

import subprocess
from dataclasses import replace

import meshio
import numpy as np
import pytest
import pyvista as pv

from corruflow.files import read_json
from corruflow.geometry.chevron import Chevron
from corruflow.geometry.chevron.profile import measured_profile
from corruflow.geometry.domains import Band
from corruflow.postprocess.observables import WALL_SHEAR, local_nusselt
from corruflow.simulation import cost, marching
from corruflow.simulation.case import Case
from corruflow.simulation.progress import Progress
from corruflow.simulation.solve import rows_of, solve_case
from corruflow.solver import dictionaries
from corruflow.solver.foam_files import read_field
from corruflow.solver.installation import find_openfoam

pytestmark = pytest.mark.external


def chevron(angle=55, depth=2, contact=1, scale=1e-3, **keys):
    lengths = {"depth": depth, "pitch": 6, "contact_diameter": contact}
    return Chevron(angle=angle, **{name: scale * mm for name, mm in lengths.items()}, **keys)


COARSE = Case(surface=chevron(), reynolds=20, resolution="coarse")
UNSTEADY = replace(COARSE, reynolds=400, prandtl=(5,))


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp('a "quoted" folder')


def solved(case, out):
    if rows_of(case, out) is None:
        solve_case(case, out)
    return rows_of(case, out)[-1]


# From a separately meshed model in the same solver (see docs/validation.md), good to `its_error`.
@pytest.mark.parametrize(
    ("surface", "reynolds", "friction", "its_error", "ratio"),
    [
        (chevron(55), 5, 55.98, 0.005, 0.826),
        (chevron(55), 100, 5.155, 0.005, 0.38),
        (chevron(30), 20, 7.625, 0.005, 0.565),
        (chevron(45), 50, 5.480, 0.005, 0.511),
        (chevron(70), 20, 30.0, 0.02, 0.985),
        (chevron(55, 2.2, 3), 5, 67.4, 0.005, 0.79),
    ],
)
def test_reference_values(surface, reynolds, friction, its_error, ratio, out):
    row = solved(Case(surface=surface, reynolds=reynolds, tolerance=0.01), out)
    assert (row["status"], row["model"]) == ("ok", "laminar")
    assert row["friction_uncertainty"] <= 0.01
    assert abs(row["friction_darcy"] / friction - 1) <= row["friction_uncertainty"] + its_error
    assert row["friction_fanning"] == row["friction_darcy"] / 4
    assert row["mass_transfer_ratio"] == pytest.approx(ratio, abs=0.02)
    assert row["structure"] == ("helical" if ratio > 0.5 else "zigzag")
    assert row["reynolds_achieved"] == pytest.approx(reynolds, rel=0.005)


def test_heat_transfer_reuses_the_flow(out):
    case = Case(surface=chevron(45), reynolds=50, tolerance=0.01)
    flow = solved(case, out)
    logs = {log: log.stat().st_mtime_ns for log in case.folder(out).glob("*/log.simpleFoam")}
    row = solved(replace(case, prandtl=(0.7,)), out)
    assert row["status"] == "ok"
    assert row["nusselt"] == pytest.approx(7.54, rel=0.02)  # the separately meshed model
    assert row["colburn_j"] == pytest.approx(row["nusselt"] / (50 * 0.7 ** (1 / 3)))
    assert row["energy_imbalance"] < 1e-3
    assert row["friction_darcy"] == flow["friction_darcy"]
    assert len(logs) >= 3
    assert all(log.stat().st_mtime_ns == time for log, time in logs.items())


def test_the_highest_prandtl_number_balances_its_energy(out):
    low, high = (solved(replace(COARSE, prandtl=(prandtl,)), out) for prandtl in (1, 100))
    # Two coarse grids cannot know so thin a layer to 35 %, which leaves f as good as it was.
    assert (high["friction_status"], high["nusselt_status"]) == ("ok", "imprecise")
    assert high["energy_imbalance"] < 2e-3
    assert 1.5 < high["nusselt"] / low["nusselt"] < 100 ** (1 / 3)


def test_doubling_every_length_changes_nothing(out):
    row, doubled = solved(COARSE, out), solved(replace(COARSE, surface=chevron(scale=2e-3)), out)
    for name in ("friction_darcy", "mass_transfer_ratio"):
        assert doubled[name] == pytest.approx(row[name], rel=1e-6)


def test_a_measured_sine_in_the_whole_cell_matches_the_sine_in_its_half(out):
    x = np.linspace(0, 1, 201)
    whole = replace(COARSE, surface=chevron(profile=measured_profile(x, np.cos(2 * np.pi * x))))
    row, half = solved(whole, out), solved(COARSE, out)
    assert row["cells"] == 2 * half["cells"]
    assert row["friction_darcy"] == pytest.approx(half["friction_darcy"], rel=2e-3)
    assert row["mass_transfer_ratio"] == pytest.approx(half["mass_transfer_ratio"], abs=2e-3)
    unfolded, direct = (meshio.read(case.folder(out) / "fields.vtu") for case in (COARSE, whole))
    for moment in (1, 2):
        speeds = [(mesh.cell_data["U"][0] ** moment).mean(axis=0) for mesh in (unfolded, direct)]
        np.testing.assert_allclose(*speeds, atol=2e-3)


def test_a_trapezoid_is_a_different_channel(out):
    row = solved(replace(COARSE, surface=chevron(profile="trapezoid")), out)
    assert row["status"] == "ok"
    assert 0.03 < abs(row["friction_darcy"] / solved(COARSE, out)["friction_darcy"] - 1) < 0.5


def test_a_trapezoid_s_bar_holds_its_limit(out):
    surface = chevron(45, profile="trapezoid", flat_fraction=0.25)
    row = solved(Case(surface=surface, reynolds=5, resolution="medium"), out)
    # The limit of the grids of benchmarks.trapezoid. Even cells on the corners give 48.9.
    assert abs(row["friction_darcy"] / 46.62 - 1) < row["friction_uncertainty"] < 0.01


def test_a_case_reruns_by_hand(out, tmp_path):
    solved(COARSE, out)
    subprocess.run(
        ["cp", "-r", COARSE.folder(out) / "laminar-level2-flow", tmp_path / "c"], check=True
    )
    environment = find_openfoam().environment | {"PWD": str(tmp_path / "c")}
    said = [
        subprocess.run(program, cwd=tmp_path / "c", env=environment, capture_output=True, text=True)
        for program in ("checkMesh", "simpleFoam")
    ]
    assert "Mesh OK" in said[0].stdout
    assert said[1].stdout.rstrip().endswith("End")


def test_steady_flow_above_transition_is_not_ok(out):
    row = solved(replace(COARSE, reynolds=400, model="laminar"), out)
    assert row["status"] == "unconverged"
    assert "likely unsteady" in row["note"]


@pytest.mark.every_build
def test_auto_goes_time_resolved_above_transition(out):
    steady = solved(replace(COARSE, reynolds=400, model="laminar"), out)
    row = solved(UNSTEADY, out)
    assert (row["model"], row["status"]) == ("resolved", "ok")
    assert row["friction_darcy"] > 1.5 * steady["friction_darcy"]
    # These pin today's output, within the noise of another machine's rounding.
    assert row["friction_darcy"] == pytest.approx(3.24, rel=0.1)
    assert row["nusselt"] == pytest.approx(41.8, rel=0.15)
    assert row["energy_imbalance"] < 0.01


def test_the_maps_of_the_walls_average_to_the_finest_grids_nu(out):
    solved(UNSTEADY, out)
    walls = pv.read(UNSTEADY.folder(out) / "walls.vtu").compute_cell_sizes()
    finest = read_json(UNSTEADY.folder(out) / "result.json")["details"]["grids"][-1]
    shear, nusselt = (
        np.average(walls[name], weights=walls["Area"]) for name in (WALL_SHEAR, local_nusselt(5))
    )
    assert nusselt == pytest.approx(finest["nusselt"]["5"], rel=0.05)
    assert 0.1 < shear / finest["friction_darcy"] < 0.5  # the rest of f is form drag


def test_the_stored_flow_is_the_mean_and_not_the_last_instant(out):
    solved(UNSTEADY, out)
    mean = meshio.read(UNSTEADY.folder(out) / "fields.vtu").cell_data["U"][0]
    instants = UNSTEADY.folder(out).glob("resolved*-level3-flow/0.*/U")
    last = read_field(max(instants, key=lambda path: float(path.parent.name)), len(mean))
    eddies = ((last - mean) ** 2).mean()
    assert eddies > 0.03 * (mean**2).mean() and (mean**2).mean() < (last**2).mean()


def test_an_unstable_steady_solution_is_found_out(tmp_path, monkeypatch):
    monkeypatch.setattr(Chevron, "unsteady_reynolds", 500)  # a poor estimate of the onset
    case = replace(COARSE, reynolds=300, max_passes=4)
    row = solved(replace(case, model="laminar"), tmp_path)
    assert (row["status"], row["friction_status"]) == ("unconverged", "unsound")
    assert "a disturbance does not die away" in row["note"]
    monkeypatch.setattr(cost, "DISTURBED_LEVELS", (2,))
    row = solved(case, tmp_path)
    assert row["model"] == "resolved" and "no stable steady solution" in row["note"]


def test_time_resolved_flow_below_transition_comes_to_rest_at_the_steady_value(out):
    steady = replace(COARSE, surface=chevron(70), reynolds=40)
    row = solved(replace(steady, model="resolved", max_passes=12), out)
    assert row["status"] == "ok"
    assert row["friction_darcy"] == pytest.approx(solved(steady, out)["friction_darcy"], rel=0.02)


def test_time_resolved_flow_stays_bounded_at_the_highest_reynolds_numbers(out):
    row = solved(replace(COARSE, surface=chevron(30), reynolds=4000, max_passes=6), out)
    assert row["friction_darcy"] == pytest.approx(0.25, rel=0.2)  # pins today's output
    assert row["status"] == "unconverged" and "too coarse for this Re" in row["note"]


def test_thin_layers_on_steep_walls_are_damped_where_they_blow_up(tmp_path, monkeypatch):
    monkeypatch.setattr(cost, "levels", lambda *_: [2])
    plate = chevron(68, depth=3, contact=0.6)
    band = Band(width=plate.width_of_rows(2), sides="wall-and-symmetry")
    row = solved(Case(surface=plate, domain=band, reynolds=20_000, max_passes=10), tmp_path)
    assert "solved with more upwinding" in row["note"]
    assert row["friction_darcy"] == pytest.approx(5.2, rel=0.2)  # pins today's output


def test_a_flow_that_comes_to_rest_far_above_transition_is_not_ok(tmp_path, monkeypatch):
    monkeypatch.setattr(Chevron, "unsteady_reynolds", 5)
    row = solved(replace(COARSE, max_passes=6), tmp_path)
    assert (row["model"], row["status"]) == ("resolved", "unconverged")
    assert "died away" in row["note"]


# These pin today's output.
@pytest.mark.parametrize(
    ("model", "friction", "nusselt"),
    [("k-omega-sst", 0.561, 36.4), ("realizable-k-epsilon", 0.853, 69.4)],
)
@pytest.mark.every_build
def test_turbulence_models_are_labelled_as_estimates(model, friction, nusselt, out):
    row = solved(
        replace(COARSE, surface=chevron(45), reynolds=3000, model=model, prandtl=(0.7,)), out
    )
    assert (row["model"], row["friction_status"]) == (model, "ok")
    assert "quick estimate" in row["note"]
    assert (row["friction_darcy"], row["nusselt"]) == pytest.approx((friction, nusselt), rel=0.03)


def test_a_tolerance_out_of_reach_is_reported(out):
    row = solved(Case(surface=chevron(), reynolds=100, tolerance=0.001, max_cells=5000), out)
    assert row["status"] == "unconverged"
    assert "raise mesh.max_cells" in row["note"]
    assert row["friction_darcy"] == pytest.approx(5.155, rel=0.01)


def test_unstable_settings_give_way_to_safer_ones(out, tmp_path, monkeypatch):
    right = solved(COARSE, out)["friction_darcy"]
    unstable = dictionaries.Relaxation(velocity=0.9, pressure=1, consistent=False)
    monkeypatch.setattr(dictionaries, "RELAXATIONS", (unstable, dictionaries.RELAXATIONS[-1]))
    assert solved(COARSE, tmp_path)["friction_darcy"] == pytest.approx(right, rel=5e-3)

    monkeypatch.setattr(dictionaries, "RELAXATIONS", (unstable,))
    row = solved(COARSE, tmp_path / "alone")
    assert row["status"] != "ok"


def test_a_mesh_that_fails_its_checks_never_reaches_the_solver(tmp_path, monkeypatch):
    whole = Chevron.mesh

    def with_a_wall_across(self, *arguments, **options):
        passage = whole(self, *arguments, **options)
        return replace(passage, periods=passage.periods[1:])

    monkeypatch.setattr(Chevron, "mesh", with_a_wall_across)
    row = solved(COARSE, tmp_path)
    assert row["status"] == "failed"
    assert "wetted area" in row["note"]
    assert not list(tmp_path.rglob("log.simpleFoam"))


def test_an_interrupted_solve_goes_on_from_its_checkpoint(out, tmp_path, monkeypatch):
    case = replace(COARSE, reynolds=100)
    straight = solved(case, out)
    steps = []

    def interrupt_once(self, level, step, share):
        steps.append((level, step))
        if steps[-1] == (3, "flow, iteration 30") and steps.count(steps[-1]) == 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(marching, "CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr(Progress, "report", interrupt_once)
    with pytest.raises(KeyboardInterrupt):
        solve_case(case, tmp_path)
    before = len(steps)
    row = solved(case, tmp_path)
    assert steps[before] == (3, "flow, iteration 30")
    assert row["friction_darcy"] == pytest.approx(straight["friction_darcy"], rel=1e-5)
    assert not list(tmp_path.rglob("*.checkpoint.npz"))

"""The shipped table, the laws fitted to it, and their use."""

import copy
import json
import runpy
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import corruflow
from benchmarks.common import RESULTS
from corruflow import InputError, RangeWarning
from corruflow.geometry import Chevron
from corruflow.inputs.study import load_study
from corruflow.models import atlas
from corruflow.models.atlas.forms import evaluated
from corruflow.postprocess.fits.atlas import entering, fit_quantity, points_of
from corruflow.postprocess.fits.lift import lifted
from corruflow.simulation.solve import rows_of, solve_case

BUILD = Path(__file__).parents[2] / "studies" / "atlas" / "build.py"
GROWING = BUILD.with_name("growing") / "table.csv"
TABLE = pd.read_csv(atlas.TABLE)
PLATE = {"angle": 55, "depth": 2e-3, "pitch": 6e-3}
friction, nusselt, ratio = (
    corruflow.load_law("atlas", quantity=name)
    for name in ("friction_darcy", "nusselt", "mass_transfer_ratio")
)


@pytest.fixture(scope="module")
def cases():
    studies = runpy.run_path(str(BUILD))["STUDIES"].values()
    return {case.name: case for path in studies for case in load_study(path).cases}


def drawn(count=300):
    """Plates from all over the atlas, along the first axis."""
    rng = np.random.default_rng(0)
    ranges = {
        "angle": (25, 70),
        "depth": (1.2e-3, 3e-3),
        "contact_diameter": (6e-4, 3e-3),
        "width": (0.036, 0.5),
    }
    return {name: rng.uniform(*ends, (count, 1)) for name, ends in ranges.items()} | {"pitch": 6e-3}


def test_the_table_is_that_of_todays_studies_and_numerics(cases):
    if GROWING.exists():  # the time-resolved part is being solved again, and will replace the old
        steady = {name for name, case in cases.items() if case.flow_model == "laminar"}
        kept = TABLE[TABLE["study"].str.contains("^cells|^bands|-steady")]
        assert set(kept["case"]) <= steady and set(pd.read_csv(GROWING)["case"]) < set(cases)
    else:
        assert set(TABLE["case"]) == set(cases), "run studies/atlas/build.py solve"
    assert set(json.loads(atlas.PROVENANCE.read_text())) == set(TABLE["study"])
    own = TABLE[~TABLE["study"].str.startswith(("mixed", "trapezoid"))]
    counts = entering(own, "friction_darcy")["model"].value_counts()
    assert counts["laminar"] >= 400 and counts["resolved"] >= 120


def test_many_bands_are_fast_and_a_dozen_are_fine():
    rows = entering(TABLE, "friction_darcy")
    assert (rows["reynolds"] > 4000).sum() >= 40 and (rows["level"] >= 6).sum() >= 12


@pytest.mark.filterwarnings("ignore::corruflow.RangeWarning")
@pytest.mark.parametrize(
    ("law", "error", "widest"), [(friction, 0.08, 0.18), (nusselt, 0.12, 0.24)]
)
def test_its_band_is_narrow_and_holds_fine_bands_that_it_has_not_seen(law, error, widest):
    table = pd.read_csv(RESULTS / "validate_atlas" / "unsteady-cases.csv")
    rows = entering(table, law.quantity)
    assert rows["case"].nunique() >= 16 and (rows["level"] >= 6).all()
    assert not rows["case"].isin(TABLE["case"]).any()
    points = points_of(rows, law.quantity)
    at = {name: points.x[name] for name in law.variables}
    misses, band = abs(law(**at) / points.y - 1), law.uncertainty(**at)
    assert misses.mean() <= error and (misses <= band).mean() >= 0.9
    assert band[rows["reynolds"].between(1000, 4000)].max() <= widest


@pytest.mark.parametrize("seed", range(3))
def test_the_lift_takes_coarse_rows_to_the_fine_level_and_leaves_the_rest(seed):
    rows, draw = entering(TABLE, "friction_darcy"), np.random.default_rng(seed)
    resolved, low = rows["model"] == "resolved", draw.uniform(0.05, 0.15)
    level = rows["level"].where(resolved, 6)
    truth = 2 + rows["angle_deg"] / 30
    error = low * (1 + (rows["angle_deg"] - 47.5) / 90) * (level**-2.0 - 6**-2) / (4**-2 - 6**-2)
    found = lifted(rows.assign(friction_darcy=truth * np.exp(-error)), "friction_darcy")
    beside_pairs = (rows["reynolds"] > 1000) | ~resolved
    assert found["friction_darcy"][beside_pairs].to_numpy() == approx(truth[beside_pairs], 0.01)
    assert found["grid_doubt"][~resolved].equals(rows["friction_uncertainty"][~resolved])


def test_a_refit_gives_the_shipped_law():
    again, flows = atlas.AtlasLaw(fit_quantity(TABLE, "friction_darcy")), [1, 30, 300, 20_000]
    assert again(flows, **drawn()) == approx(friction(flows, **drawn()), 0.005)
    assert again.uncertainty(flows, **PLATE) == approx(friction.uncertainty(flows, **PLATE), 0.05)


@pytest.mark.external
@pytest.mark.parametrize("study", ["cells-middle", "bands-high"])
def test_a_point_solved_again_is_the_tables(cases, tmp_path, study):
    rows = TABLE[TABLE["study"] == study]
    stored = rows[rows["case"] == rows.loc[rows["reynolds"].idxmin(), "case"]]
    solve_case(case := cases[stored["case"].iloc[0]], tmp_path)
    solved = pd.DataFrame(rows_of(case, tmp_path))
    for name in ("friction_darcy", "nusselt", "mass_transfer_ratio"):
        assert solved[name].to_numpy() == approx(stored[name].to_numpy(), 0.005)


@pytest.mark.parametrize(
    ("angle", "reynolds", "darcy", "share"),
    [(55, 5, 55.98, 0.826), (55, 100, 5.155, 0.38), (30, 20, 7.625, 0.565), (70, 20, 30.0, 0.985)],
)
def test_its_bands_hold_a_separately_meshed_model(angle, reynolds, darcy, share):
    at = PLATE | {"angle": angle, "reynolds": reynolds}
    assert friction.uncertainty(**at) < 0.2
    assert friction(**at) == approx(darcy, friction.uncertainty(**at))
    assert ratio(**at) == approx(share, abs=ratio.uncertainty(**at))


def test_more_flow_loses_more_pressure_and_passes_more_heat():
    flows, plates = np.geomspace(1, 20_000, 200), drawn()
    assert (np.diff(np.log(friction(flows, **plates) * flows**2)) > 0).all()
    others = {}, {"second_angle": plates["angle"][::-1]}, {"flat_fraction": 0.3}
    for prandtl, other in product((0.7, 7, 100, 1000), others):
        assert (np.diff(nusselt(flows, prandtl=prandtl, **plates, **other)) > 0).all()
    assert (abs(ratio(flows, **plates) - 0.5) <= 0.5).all()


@pytest.mark.filterwarnings("ignore::corruflow.RangeWarning")
@pytest.mark.parametrize("seed", range(5))
def test_no_refit_could_make_nu_fall(seed):
    law, random = copy.copy(nusselt), np.random.default_rng(seed)
    law.coefficients = {k: v + random.normal(0, 0.03) for k, v in nusselt.coefficients.items()}
    plates = drawn(50) | {"prandtl": np.geomspace(0.7, 1000, 50)[:, None]}
    heat = law(np.geomspace(1, 20_000, 200), **plates, second_angle=30, flat_fraction=0.1)
    assert (np.diff(heat) > 0).all()


def test_the_side_cut_shows_in_a_narrow_plate_and_not_in_a_wide_one():
    def over_neighbours(rows):
        widths = 2 * Chevron(**PLATE).span * (rows + np.array([0, 0.5, 1]))
        whole, cut, next_whole = friction(20, width=widths, **PLATE)
        return cut / np.sqrt(whole * next_whole) - 1

    assert 0.05 < over_neighbours(4) < 0.1
    assert abs(over_neighbours(10)) < 0.003


def test_a_wider_plate_loses_less_pressure_at_the_same_flow():
    widths, plates = np.geomspace(0.084, 0.5, 400), drawn()
    for reynolds in (20, 300, 4000, 20_000):
        flows = reynolds * widths[0] / widths
        assert (np.diff(friction(flows, **plates | {"width": widths}) * flows**2) < 0).all()


def test_the_ways_to_state_a_plate_agree():
    plain, same = friction(700, **PLATE), {"contact_diameter": 1e-3, "second_angle": 55}
    assert friction(700, angle=55, depth=4e-3, pitch=12e-3) == approx(plain)
    assert friction(700, width=1e3, profile="sine", **PLATE, **same) == approx(plain, 1e-4)
    assert friction(700, width=0.05, **PLATE) > 1.02 * plain
    assert friction(700, profile="trapezoid", **PLATE) == friction(700, flat_fraction=0.15, **PLATE)
    assert corruflow.load_law("Atlas", quantity="friction_fanning")(700, **PLATE) == approx(
        plain / 4
    )
    colburn = corruflow.load_law("atlas", quantity="colburn_j")(700, prandtl=8, **PLATE)
    assert colburn * 700 * 2 == approx(nusselt(700, prandtl=8, **PLATE))
    onset = evaluated("onset", {"angle_deg": 30, "second_angle_deg": 60})
    assert onset == approx(Chevron(**PLATE | {"angle": 45}).unsteady_reynolds)


def test_other_plates_are_corrected_and_less_certain():
    at = PLATE | {"reynolds": 36, "prandtl": 7, "angle": 47.5}
    mixed, swapped = (at | {"angle": a, "second_angle": b} for a, b in ((25, 70), (70, 25)))
    assert nusselt(**mixed) == approx(nusselt(**swapped))
    assert 0.8 < nusselt(**mixed) / nusselt(**at) < 0.95
    assert 1.07 < friction(**at, flat_fraction=0.3) / friction(**at) < 1.25
    for other in (mixed, at | {"profile": "trapezoid"}):
        assert nusselt.uncertainty(**other) > nusselt.uncertainty(**at)


def test_a_power_of_prandtl_is_less_certain_than_solved_points():
    solved, unsolved = nusselt.uncertainty(1000, prandtl=[5, 500], **PLATE)
    assert unsolved > solved + 0.05


@pytest.mark.parametrize(
    ("law", "given"),
    [
        (friction, {"reynolds": 21_000}),
        (friction, {"angle": 72}),
        (friction, {"depth": 1e-3}),
        (friction, {"contact_diameter": 4e-3}),
        (friction, {"width": 0.02}),
        (friction, {"profile": "measured-0123"}),
        (friction, {"flat_fraction": 0.01}),
        (ratio, {"profile": "trapezoid"}),
        (ratio, {"second_angle_deg": 30}),
    ],
)
def test_it_warns_outside_its_range(law, given):
    with pytest.warns(RangeWarning, match=next(iter(given))):
        law(**PLATE | {"reynolds": 100} | given)


def test_it_says_what_is_missing():
    with pytest.raises(InputError, match=r"needs angle_deg, depth_m and pitch_m$"):
        friction(100)
    with pytest.raises(InputError, match="needs width_m and pitch_m"):
        friction(100, angle=45, depth_over_pitch=0.3, width=0.1)
    with pytest.raises(InputError, match=r"quantity: .* the atlas gives"):
        corruflow.load_law("atlas", quantity="friction_cell")


def test_a_path_of_its_name_wins(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("atlas").mkdir()
    with pytest.raises(InputError, match="rename this folder"):
        corruflow.load_law("atlas")

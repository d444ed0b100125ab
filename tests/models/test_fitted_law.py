import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from corruflow import InputError, Law, RangeWarning
from corruflow.models.laws.choice import choose_law
from corruflow.models.laws.fitted import TURBULENCE_MODELS
from corruflow.models.laws.formula import Formula
from corruflow.postprocess.fits import fit_results
from corruflow.solver.physics import RANS_MODELS

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def entries():
    sweep = pd.read_csv(Path(__file__).parents[1] / "postprocess" / "chevron_sweep.csv")
    return fit_results(sweep.query("30 <= angle_deg <= 55 and 5 <= reynolds <= 100"))["laws"]


@pytest.fixture(scope="module")
def law(entries):
    return choose_law(entries)


def test_a_law_of_an_earlier_release_is_still_known_to_be_from_cfd(entries):
    entry = entries[0]
    earlier = {key: value for key, value in entry["applies_to"].items() if key != "computed"}
    assert Law(entry).is_computed and Law(entry | {"applies_to": earlier}).is_computed
    measured = earlier | {"conventions": "those of the table"}
    assert not Law(entry | {"applies_to": measured}).is_computed


def test_a_law_knows_each_turbulence_model_of_the_solver():
    assert set(RANS_MODELS) <= set(TURBULENCE_MODELS)


def test_numbers_arrays_and_names(law):
    one = law(20, angle=45)
    assert isinstance(one, float) and one == pytest.approx(11.49, rel=0.03)
    grid = law(reynolds=[[20], [50]], angle_deg=np.array([30, 45, 55]))
    assert grid.shape == (2, 3) and grid[0, 1] == pytest.approx(one)
    assert law.uncertainty([[20], [50]], angle=[30, 45, 55]).shape == (2, 3)
    assert law.converted("friction_fanning")(20, angle=45) == pytest.approx(one / 4)


def test_the_printed_formula_is_the_law(entries):
    for entry in entries:
        at = {name: (low + high) / 2 for name, (low, high) in entry["valid"].items()}
        names = vars(math) | entry["coefficients"] | at
        formula, _, where = entry["formula"].partition(" where ")
        exec(where, names)
        assert Law(entry)(**at) == pytest.approx(eval(formula, names))


def test_similar_plates_share_a_law(law):
    doubled = {"depth": 0.004, "pitch": 0.012, "contact_diameter": 0.002, "profile": "sine"}
    assert law(20, angle=45, **doubled) == law(20, angle=45)


@pytest.mark.parametrize(
    ("outside", "message"),
    [
        ({"reynolds": [20, 400]}, "reynolds is 400.*5 to 100"),
        ({"angle": 70}, "angle_deg is 70.*30 to 55"),
        ({"depth": 0.003}, "depth_over_pitch is 0.5"),
        ({"flat_fraction": 0.2}, "fitted without it"),
        ({"profile": "trapezoid"}, "trapezoid.*sine"),
    ],
)
def test_warns_outside_its_range(law, outside, message):
    with pytest.warns(RangeWarning, match=message) as caught:
        law(**{"reynolds": 20, "angle": 45} | outside)
    assert caught[0].filename == __file__


def test_another_hydraulic_diameter_warns():
    rows = pd.DataFrame({"reynolds": [10, 20, 40], "friction_darcy": [6.4, 3.2, 1.6]})
    pipe = choose_law(fit_results(rows.assign(hydraulic_diameter_m=0.002))["laws"])
    assert pipe(16, hydraulic_diameter=0.002) == pytest.approx(4)
    with pytest.warns(RangeWarning, match="hydraulic_diameter_m is 0.003"):
        pipe(16, hydraulic_diameter=0.003)


def test_another_prandtl_number_warns(entries):
    nusselt = choose_law(entries, quantity="nusselt")
    assert nusselt(50, angle=45) == nusselt(50, angle=45, prandtl=5)
    with pytest.warns(RangeWarning, match="prandtl is 7"):
        nusselt(50, angle=45, prandtl=7)


def test_uncertainty_grows_away_from_the_points(law):
    with pytest.warns(RangeWarning):
        assert law.uncertainty(4000, angle=75) > 2 * law.uncertainty(20, angle=45)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"reynolds": 0}, "above 0"),
        ({"reynolds": [20, math.nan]}, "finite"),
        ({"reynolds": "20"}, "must be a number"),
        ({"angle": 120}, "0 to 90"),
        ({"angle": None}, "needs angle_deg"),
        ({"angel": 45}, "did you mean angle_deg"),
        ({"angle_deg": 45}, "given twice"),
        ({"depth": -1}, "not negative"),
        ({"reynolds": [10, 20], "angle": [30, 40, 50]}, "shapes"),
    ],
)
def test_refuses_nonsense(law, bad, message):
    with pytest.raises(InputError, match=message):
        law(**{"reynolds": 20, "angle": 45} | bad)


def test_does_not_pick_among_geometries(entries):
    with pytest.raises(InputError, match="name one"):
        choose_law([entry for entry in entries if entry["form"] != "general"])


@pytest.mark.parametrize("text", ["print(1)", "a.real", "[a]", "a if b else c", "a +", "'a' * 2"])
def test_a_formula_is_only_arithmetic(text):
    with pytest.raises(InputError, match="not plain arithmetic"):
        Formula(text)


def test_derivatives_agree_with_differences():
    formula = Formula("-tan(u) / log(b) + u ** b - tanh(a) where u = exp(sin(a) * cos(radians(b)))")
    at = {"a": 0.3, "b": 2.5}
    value, slopes = formula.evaluate(at, by=at)
    for name in at:
        moved = formula.evaluate(at | {name: at[name] + 1e-7})[0]
        assert slopes[name] == pytest.approx((moved - value) / 1e-7, rel=1e-4)

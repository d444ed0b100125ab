"""Laws of bands. twelve_bands.csv is from the part `between` of benchmarks.side_cut."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from corruflow import InputError, RangeWarning
from corruflow.models.laws.choice import choose_law
from corruflow.postprocess.fits import fit_results

pytestmark = pytest.mark.filterwarnings("error")


def span(angle):
    return 3e-3 / np.cos(np.radians(angle))


def friction(reynolds, angle, rows, cut):
    sides = 1 + (0.1 + cut * np.sin(np.pi * rows) ** 2) / rows
    return (200 / reynolds + 2 / reynolds**0.2) * np.exp(-np.cos(np.radians(2 * angle))) * sides


def law_of(angles, rows, cut=0.3):
    table = pd.DataFrame(product([5, 20, 60], angles, rows), columns=["reynolds", "angle_deg", "n"])
    table["friction_darcy"] = friction(table.reynolds, table.angle_deg, table.n, cut)
    table["width_m"] = table.pop("n") * span(table.angle_deg)
    bands = {"kind": "chevron", "domain": "band", "model": "laminar", "pitch_m": 6e-3}
    return choose_law(fit_results(table.assign(**bands))["laws"])


@pytest.mark.parametrize("quantity", ["friction_darcy", "nusselt"])
def test_twelve_solved_bands_of_one_width_predict_those_between_them(quantity):
    table = pd.read_csv(Path(__file__).with_name("twelve_bands.csv"))
    fitted, fresh = (rows for _, rows in table.groupby(table.angle_deg % 10 == 0))
    law = choose_law(fit_results(fitted)["laws"], quantity=quantity)
    assert law(fresh.reynolds, angle=fresh.angle_deg) == approx(fresh[quantity].to_numpy(), 0.06)


def test_a_law_of_three_rows_needs_no_width_and_warns_of_another():
    law = law_of([35, 45, 55, 65], [3])
    assert law.variables == ("reynolds", "angle_deg") and law.valid["contact_rows"] == (3, 3)
    assert law(10, angle=50) == approx(friction(10, 50, 3, 0), 0.02)
    assert law(10, angle=50) == law(10, angle=50, rows=3) == law(10, angle=50, width=3 * span(50))
    for other in ({"rows": 3.5}, {"width": 3.5 * span(50)}):
        with pytest.warns(RangeWarning, match=r"rows is 3\.5; .* fitted at 3"):
            law(10, angle=50, **other)


def test_whole_rows_predict_any_width():
    law = law_of([35, 45, 55, 65], [3, 4, 6])
    for rows in (3.5, 5, 20.5):
        assert law(10, angle=50, rows=rows) == approx(friction(10, 50, rows, 0.3), 0.025)
        assert law(10, angle=50, width=rows * span(50)) == approx(law(10, angle=50, rows=rows))
    with pytest.raises(InputError, match=r"needs width_m and pitch_m$"):
        law(10, angle=50)


@pytest.mark.parametrize("cut", [0, 0.6])
def test_the_points_overrule_the_usual_cut(cut):
    law = law_of([45], np.arange(3, 5.1, 0.25), cut)
    assert law(10, rows=4.4) == approx(friction(10, 45, 4.4, cut), 0.015)

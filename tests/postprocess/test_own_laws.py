"""Laws of a power-law fluid, of a user's own settings, and of the mixing length."""

from itertools import product

import pandas as pd
import pytest
from pytest import approx

import corruflow
from corruflow import InputError, RangeWarning
from corruflow.postprocess.fits import fit_results
from corruflow.postprocess.report import write_report

PLATE = {"kind": "chevron", "angle_deg": 55, "depth_m": 0.002, "pitch_m": 0.006, "profile": "sine"}


def table(rows):
    known = PLATE | {"domain": "cell", "model": "laminar", "status": "ok", "note": None}
    known |= {"hydraulic_diameter_m": 0.004, "friction_uncertainty": 0.005}
    frame = pd.DataFrame([{"case": f"c{n}"} | known | row for n, row in enumerate(rows)])
    return frame.assign(friction_fanning=frame["friction_darcy"] / 4)


def darcy(reynolds, index=1):
    return 276 * 13 ** (index - 1) / reynolds + 1.5


def thinning(indices):
    return table(
        {"reynolds": flow, "power_law_index": index, "friction_darcy": darcy(flow, index)}
        | {"prandtl": 5, "nusselt": 6 * flow**0.2}
        for flow, index in product((1, 3, 10, 30), indices)
    )


def mixers():
    return table(
        {"domain": "strip", "reynolds": flow, "schmidt": schmidt, "width_m": width}
        | {"tracer": "side-by-side", "friction_darcy": darcy(flow), "mixing_index": 0.9}
        | {"mixing_length_m": 4 * flow**0.8 * min(schmidt, 30) * width**2}
        | {"numerical_mixing_share": 0.9 if schmidt > 30 else 0.1}
        | ({"status": "unconverged", "friction_status": "ok"} if schmidt > 30 else {})
        for flow, schmidt, width in product((2, 5, 10), (1, 10, 1000), (0.01, 0.02))
    )


def test_a_general_law_takes_n():
    law = corruflow.load_law(fit_results(thinning([0.3, 0.6, 1])))
    assert law(reynolds=5, power_law_index=0.45) == approx(darcy(5, 0.45), rel=0.01)
    with pytest.raises(InputError, match="needs power_law_index"):
        law(reynolds=5)


@pytest.mark.filterwarnings("ignore:.*martin")
def test_a_rating_refuses_a_law_that_knows_no_newtonian_fluid():
    def rated(indices):
        fits, stream = fit_results(thinning(indices)), {"fluid": "water", "flow": "2 g/s"}
        plate = {
            "length": "300 mm",
            "width": "100 mm",
            "thickness": "0.4 mm",
            "material": "AISI 316",
            "port_diameter": "20 mm",
        }
        pack = {"kind": "plate-pack", "plates": 9, "plate": plate}
        pack["surface"] = {"kind": "chevron", "angle": 55, "depth": "2 mm", "pitch": "6 mm"}
        pack |= {"hot": stream | {"inlet": "35 °C"}, "cold": stream | {"inlet": "25 °C"}}
        laws = {"friction": corruflow.load_law(fits), "nusselt": "martin"}
        return corruflow.rate(pack | {"law": laws})["hot_pressure_drop_Pa"]

    with pytest.raises(InputError, match="law for a power-law fluid"):
        rated([0.5])
    assert rated([0.4, 0.7, 1]) == approx(rated([1]), rel=0.01)


def test_other_settings_never_share_a_law():
    rows = table(
        {"reynolds": flow, "settings": name, "friction_darcy": factor * darcy(flow)}
        for flow, (name, factor) in product((1, 3, 10, 30), (("default", 1), ("upwind", 1.2)))
    )
    fits = fit_results(rows)
    with pytest.raises(InputError, match="name one"):
        corruflow.load_law(fits)
    law = corruflow.load_law(fits, "friction_darcy two-term settings=upwind")
    assert law(reynolds=5) == approx(1.2 * darcy(5), rel=0.01)


def test_the_mixing_law_leaves_out_what_the_grid_has_mixed():
    law = corruflow.load_law(fit_results(mixers()), quantity="mixing_length_m")
    assert law(reynolds=4, schmidt=3, width=0.015) == approx(4 * 4**0.8 * 3 * 0.015**2, rel=0.01)
    assert law.valid["schmidt"] == (1, 10)
    with pytest.warns(RangeWarning, match="width"):
        law(reynolds=4, schmidt=3, width=0.1)


def test_a_mixing_study_with_no_sound_row_has_no_law():
    fits = fit_results(mixers().assign(status="failed"))
    assert not fits["laws"] and "none of the 18 rows" in fits["not_fitted"][0]["reason"]


def test_a_report_opens_with_mixing(tmp_path):
    mixers().to_csv(tmp_path / "results.csv", index=False)
    write_report(tmp_path)
    opening = (tmp_path / "report.html").read_text().partition("<main>")[2].partition("<nav>")[0]
    assert "Mixing index at the outlet" in opening and "below 0.90" in opening

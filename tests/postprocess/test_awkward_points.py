"""Tables that are too thin, too tidy or partly wrong for the law that they are asked for."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from corruflow import Law, RangeWarning
from corruflow.cli.fit import fit
from corruflow.postprocess.fits import fit_results, regression

pytestmark = pytest.mark.filterwarnings("error")
FLOWS = np.geomspace(300, 3000, 9)


def entry_of(table, name):
    fits = fit_results(pd.DataFrame(table))
    return next(entry for entry in fits["laws"] + fits["not_fitted"] if entry["name"] == name)


def heat(reynolds, prandtl):
    return 0.3 * reynolds**0.66 * np.cbrt(prandtl)


def noise(seed, count, size=0.01):
    return np.exp(np.random.default_rng(seed).normal(0, size, count))


def warmed_water(seed=0):
    prandtl = 9 * (FLOWS / 300) ** -0.6 * noise(seed + 100, 9, 0.02)
    return {"reynolds": FLOWS, "prandtl": prandtl, "nusselt": heat(FLOWS, prandtl) * noise(seed, 9)}


@pytest.mark.parametrize(("seed", "form"), list(product(range(4), ["power", "two-term"])))
def test_a_prandtl_number_tied_to_re_keeps_its_usual_power(seed, form):
    table = warmed_water(seed)
    law = Law(entry_of(table, f"nusselt {form}"))
    assert "power of prandtl is held at 1/3" in law.notes[0]
    assert law(FLOWS, prandtl=table["prandtl"]) == approx(table["nusselt"], 0.04)
    with pytest.warns(RangeWarning, match="prandtl is 8; .* changes with reynolds"):
        assert law(2900, prandtl=8) == approx(heat(2900, 8), 0.03)


def test_so_it_does_in_a_general_law_and_the_command_says_so(tmp_path, capsys):
    plates = [pd.DataFrame(warmed_water(a)).assign(angle_deg=a) for a in (30, 45, 60)]
    table = pd.concat(plates).assign(kind="chevron")
    table["nusselt"] *= table["angle_deg"] / 45
    with pytest.warns(RangeWarning, match="changes with reynolds"):
        off_line = Law(entry_of(table, "nusselt general"))(2900, prandtl=8, angle=45)
    assert off_line == approx(heat(2900, 8), 0.03)
    table.to_csv(tmp_path / "rig.csv", index=False)
    fit(tmp_path / "rig.csv")
    assert "power of prandtl is held at 1/3" in capsys.readouterr().out


def test_a_prandtl_number_that_varies_by_itself_is_fitted():
    table = pd.DataFrame(product(FLOWS[::2], [2, 7]), columns=["reynolds", "prandtl"])
    entry = entry_of(
        table.assign(nusselt=table.reynolds**0.7 * table.prandtl**0.4), "nusselt power"
    )
    assert entry["coefficients"]["m"] == approx(0.4, 1e-3)
    assert entry["notes"] == entry["ties"] == []


@pytest.mark.parametrize(("wobble", "held"), [(0, 0), (0.08, None)])
def test_two_dimensions_that_change_together_warn_off_their_line(wobble, held):
    angles = np.array([30, 36, 44, 52, 60])
    depths = 2e-3 * angles / 45 * (1 + wobble * np.array([1, -1, 1, -1, 1]))
    table = [
        {"angle_deg": a, "depth_m": d, "reynolds": re, "friction_darcy": a * d / re**0.2}
        for (a, d), re in product(zip(angles, depths, strict=True), FLOWS[::2])
    ]
    table = pd.DataFrame(table).assign(kind="chevron", pitch_m=6e-3)
    law = Law(entry := entry_of(table, "friction_darcy general"))
    (tie,) = entry["ties"]
    assert (tie["variable"], tie["with"]) == ("depth_over_pitch", ["angle_deg"])
    assert tie["held_power"] == held and ("depth_over_pitch" in law.variables) == (held is None)
    assert law(1000, angle=48, depth=2.1e-3) == approx(48 * 2.1e-3 / 1000**0.2, 0.05)
    with pytest.warns(RangeWarning, match="depth_over_pitch is .* changes with angle_deg"):
        law(1000, angle=[45, 58], depth=[2e-3, 1.5e-3])


def test_repeats_of_two_settings_are_two_reynolds_numbers():
    reynolds = np.array([500, 503, 506, 2000, 2020, 2050])
    table = {"reynolds": reynolds, "friction_darcy": 9 / reynolds**0.2 * noise(0, 6)}
    assert (
        "needs 3 Reynolds numbers, and has 2"
        in entry_of(table, "friction_darcy two-term")["reason"]
    )
    assert entry_of(table, "friction_darcy power")["held_out_error"] is None


@pytest.mark.parametrize(("place", "bar"), list(product([0, 4, 8], [1e-6, 0.03, 0.9])))
def test_one_wrong_point_is_left_out_whatever_its_error_bar(place, bar):
    table = pd.DataFrame({"reynolds": FLOWS, "friction_darcy": 9 / FLOWS**0.2 * noise(1, 9, 0.02)})
    table["friction_uncertainty"] = 0.03
    table.loc[place, ["friction_darcy", "friction_uncertainty"]] = (
        1.5 * 9 / FLOWS[place] ** 0.2,
        bar,
    )
    law = Law(entry_of(table, "friction_darcy power"))
    assert law.coefficients["n"] == approx(-0.2, abs=0.02)
    assert f"at Re {FLOWS[place]:g} is left out" in law.notes[0]
    assert law.valid["reynolds"] == approx(np.delete(FLOWS, place)[[0, -1]])


def test_one_tiny_error_bar_does_not_outweigh_the_rest():
    table = pd.DataFrame({"reynolds": FLOWS, "friction_darcy": 9 / FLOWS**0.2})
    table["friction_uncertainty"] = [0.1] * 8 + [1e-6]
    table.loc[8, "friction_darcy"] *= 1.15
    assert Law(entry_of(table, "friction_darcy power"))(3000) == approx(9 / 3000**0.2, 0.06)


def test_sound_points_are_seldom_left_out():
    tables = (
        {"reynolds": FLOWS, "friction_darcy": 9 / FLOWS**0.2 * noise(seed, 9, 0.05)}
        for seed in range(60)
    )
    assert sum(bool(entry_of(table, "friction_darcy power")["notes"]) for table in tables) <= 2


def test_a_search_that_does_not_converge_gives_no_law(monkeypatch):
    monkeypatch.setattr(regression, "_MOST_EVALUATIONS", 2)
    table = {"reynolds": FLOWS, "friction_darcy": 300 / FLOWS + 2 / FLOWS**0.1}
    assert "did not converge" in entry_of(table, "friction_darcy two-term")["reason"]

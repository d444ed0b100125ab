"""Sizing over plates and passes, and the check of a sized pack by CFD."""

import itertools
import json
import math
import re

import pytest
import yaml
from pytest import approx

import corruflow
from corruflow import InputError
from corruflow.cli import main
from corruflow.design.kinds import read_request
from corruflow.design.verify import study_text
from corruflow.inputs.study import load_study

pytestmark = pytest.mark.filterwarnings("ignore::corruflow.errors.RangeWarning")

LIQUID = {
    "density": "1000 kg/m3",
    "viscosity": "0.75 mPa s",
    "conductivity": "0.6 W/m K",
    "heat_capacity": "4 kJ/kg K",
}
JOB = {
    "kind": "plate-pack",
    "surface": {"kind": "chevron", "angle": 50, "depth": "2 mm", "pitch": "6 mm"},
    "plate": {
        "length": "450 mm",
        "width": "120 mm",
        "thickness": "0.4 mm",
        "material": "316L",
        "port_diameter": "32 mm",
    },
    "law": "martin",
    "duty": "125 kW",
    "max_pressure_drop": "25 kPa",
    "hot": LIQUID | {"flow": "0.8 kg/s", "inlet": "70 °C"},
    "cold": LIQUID | {"flow": "1 kg/s", "inlet": "15 °C"},
}


def changed(**changes):
    return JOB | {k: JOB[k] | v if isinstance(v, dict) else v for k, v in changes.items()}


def between(low, high):
    return {"from": f"{low} mm", "to": f"{high} mm"}


def meets(job, design):
    surface = {"angle": design["angle_deg"]} | {
        k: f"{design[k + '_m']} m" for k in ("depth", "pitch")
    }
    chosen = {
        "surface": job["surface"] | surface,
        "plate": job["plate"] | {"length": f"{design['length_m']} m"},
    }
    rated = corruflow.rate(job | chosen | {"plates": int(design["plates"])})
    drop = max(rated["hot_pressure_drop_Pa"], rated["cold_pressure_drop_Pa"])
    return rated["duty_W"] / 125e3, drop / 25e3, rated


def test_no_listed_plate_gives_less_area_than_the_chosen_one(monkeypatch):
    job = changed(
        surface={"angle": [35, 50, 65], "depth": ["1.8 mm", "2.6 mm"]},
        plate={"length": ["250 mm", "450 mm"]},
        hot={"passes": [1, 2]},
        cold={"passes": [1, 2]},
    )
    searched = corruflow.size(job)
    monkeypatch.setattr("corruflow.design.sizing.shapes._FEW_SHAPES", math.inf)
    assert searched["area_m2"] == approx(corruflow.size(job)["area_m2"])


def test_ranges_give_a_pack_that_meets_the_demand_and_a_front(tmp_path):
    job = changed(
        surface={"angle": None, "depth": between(1.5, 4), "pitch": between(5, 12)},
        plate={"length": between(200, 900)},
    )
    sized = corruflow.size(job)
    duty, drop, rated = meets(job, sized.values)
    assert 1 <= duty < 1.01 and 0.9 < drop <= 1  # the least area leaves little of either
    assert rated["area_m2"] == sized["area_m2"] < 0.97 * corruflow.size(JOB)["area_m2"]
    assert 0.28 <= sized["depth_m"] / sized["pitch_m"] <= 0.5  # Martin's range
    volumes = 0.8e-3 * rated["hot_pressure_drop_Pa"] + 1e-3 * rated["cold_pressure_drop_Pa"]
    assert sized["pumping_power_W"] == approx(volumes)

    front = sized.table.query("series == 'front'").to_dict("records")
    assert front[0]["area_m2"] == sized["area_m2"] and len(front) >= 4
    for smaller, larger in itertools.pairwise(front):
        assert smaller["area_m2"] < larger["area_m2"]
        assert smaller["pumping_power_W"] > larger["pumping_power_W"]
    duty, drop, rated = meets(job, front[-1])
    assert duty > 0.995 and drop < 1
    assert rated["pumping_power_W"] == approx(front[-1]["pumping_power_W"], 0.01)
    sized.write_report(tmp_path / "sheet.html")
    assert "Pumping power (W)" in (tmp_path / "sheet.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (changed(surface={"depth": between(0.7, 1)}), "surface: leaves no plate .* 0.28 to 0.5"),
        (changed(plate={"width": between(20, 99)}), "port_diameter: .* below the width, 20 mm"),
        (changed(plate={"length": [200, 300]}), "plate.length: is 200; a length needs its unit"),
        (changed(plate={"length": between(200, 300), "area": "0.06 m2"}), "plate.area: depends"),
        (changed(hot={"passes": {"from": 1, "to": 20}}), "hot.passes: makes 20 pairs"),
        (changed(hot={"passes": [4, 5]}, max_plates=5), "max_plates: is 5"),
        (
            changed(surface={"depth": between(1.8, 3)}, max_plates=9),
            "no pack of up to 9 plates .* depth_m",
        ),
    ],
)
def test_a_search_that_cannot_succeed_says_why(job, message):
    with pytest.raises(InputError, match=message):
        corruflow.size(job)


@pytest.mark.parametrize(
    "profile", ["trapezoid", {"points": [[0, 0], [1, 0.4], [3, 2], [4, 1.9], [5, 0.3], [6, 0]]}]
)
def test_the_study_is_of_half_the_chosen_plate_at_its_flows(tmp_path, profile):
    job = changed(surface={"depth": ["1.9 mm"], "profile": profile}, plate={"width": ["110 mm"]})
    (file := tmp_path / "job.yaml").write_text(json.dumps(job))
    sized, design = read_request("size", file).answer()
    study = yaml.safe_load(study_text(design, sized))
    case = load_study(study).cases[0]
    assert (case.surface.depth, case.domain.width) == (0.0019, 0.055)
    faces = sized["area_m2"] / (sized["plates"] - 2)
    assert case.surface.enlargement == approx(faces / (0.45 * 0.11))
    flows = study["flow"]["reynolds"]
    assert sized["hot_reynolds"] / 1.3 < flows[0] < sized["hot_reynolds"]
    assert sized["cold_reynolds"] < flows[-1] < 1.3 * sized["cold_reynolds"]
    assert study["flow"]["prandtl"][0] < 5 < study["flow"]["prandtl"][-1]


@pytest.mark.parametrize(("flow", "most"), [("0.02 kg/s", 1000), ("0.8 kg/s", 100)])
def test_the_study_asks_for_no_higher_prandtl_than_its_flow_allows(flow, most):
    stream = {"conductivity": "0.002 W/m K", "flow": flow}
    sized, design = read_request("size", changed(hot=stream, cold=stream, duty="0.5 kW")).answer()
    study = yaml.safe_load(study_text(design, sized))
    assert study["flow"]["prandtl"] == [most] and load_study(study).cases


def test_verify_refuses_other_kinds_and_other_folders(tmp_path, capsys):
    (file := tmp_path / "job.yaml").write_text(json.dumps(JOB))
    assert main(["size", str(file), "--verify", str(tmp_path)]) == 2
    (tmp_path / "corruflow.json").write_text('{"format": 1}')
    assert main(["size", str(file), "--verify", str(tmp_path)]) == 2
    file.write_text("kind: plate-fin-core")
    assert main(["size", str(file), "--verify", str(tmp_path / "new")]) == 2
    errors = capsys.readouterr().err.splitlines()
    for error, cause in zip(errors, ("did not write", "another study", "plate-pack"), strict=True):
        assert cause in error


@pytest.mark.external
def test_verify_solves_the_chosen_plate_and_rates_it_again(tmp_path, capsys):
    job = changed(
        surface={"angle": 45},
        plate={"length": "100 mm", "width": "18 mm", "port_diameter": "6 mm"},
        law=None,
        duty="22 W",
        hot={"flow": "0.2 g/s"},
        cold={"flow": "0.2 g/s"},
    )
    (file := tmp_path / "job.yaml").write_text(json.dumps(job))
    command = ["size", str(file), "--verify", str(tmp_path / "cfd")]
    assert main([*command, "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    values = answer["values"]
    solved = corruflow.load_law(tmp_path / "cfd")(reynolds=values["hot_reynolds"])
    assert values["verified_hot_friction_darcy"] == approx(solved, 0.01)
    again = corruflow.rate(job | {"plates": values["plates"], "law": str(tmp_path / "cfd")})
    assert values["verified_duty_W"] == approx(again["duty_W"]) != values["duty_W"]
    assert not [warning for warning in answer["warnings"] if re.match("CFD.*fitted", warning)]
    assert any(note.startswith("CFD check: f is from CFD") for note in answer["notes"])
    assert main([*command, "--report", str(tmp_path / "sheet.html")]) == 0
    printed = capsys.readouterr()
    assert "By CFD" in printed.out and "none left to solve" in printed.err

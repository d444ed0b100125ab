"""Isothermal walls, conducting fins and pairs of channels, on real OpenFOAM flows."""

import math

import meshio
import pandas as pd
import pytest
from pytest import approx

import corruflow
from corruflow import InputError
from corruflow.geometry.registry import surface_class
from corruflow.inputs.study import load_study
from corruflow.simulation import solve
from corruflow.simulation.solve import rows_of, solve_case

pytestmark = pytest.mark.external

SQUARE = {"kind": "plain-fin", "plate_spacing": "2.2 mm", "pitch": "2.2 mm", "thickness": "0.2 mm"}
THIN = SQUARE | {"plate_spacing": "10 mm", "pitch": "1 mm", "thickness": "0.05 mm"}
CHEVRON = {"kind": "chevron", "angle": 55, "depth": "2 mm", "pitch": "6 mm"}
PAIR = {"kind": "pair", "sheet_thickness": "0.3 mm"}
PINS = {"kind": "pin-fin", "diameter": "1 mm", "plate_spacing": "3 mm"}
PINS |= {"transverse_pitch": "2.5 mm", "longitudinal_pitch": "2.5 mm"}


def study(surface, domain=None, resolution="coarse", **flow):
    flow = {"reynolds": 10, "prandtl": 5} | flow
    return {"surface": surface, "domain": domain, "flow": flow, "mesh": {"resolution": resolution}}


def solved(out, *arguments, **keys):
    (case,) = load_study(study(*arguments, **keys)).cases
    solve_case(case, out)
    return rows_of(case, out)


def test_an_isothermal_duct_and_its_limit_of_conduction_alone(tmp_path):
    (fast,) = solved(tmp_path, SQUARE, None, "medium", reynolds=100, wall="isothermal")
    assert fast["nusselt"] == approx(2.976, 3e-3)  # Shah and London (1978)
    # With no flow the shape is sin(πy) sin(πz), whose bulk is 2/π⁴ over the duct's flow, 0.035144.
    (slow,) = solved(tmp_path, SQUARE, None, "medium", reynolds=1e-3, wall="isothermal")
    assert slow["nusselt"] == approx(math.pi**4 * 0.035144, 3e-3)
    assert {fast["status"], slow["status"]} == {"ok"}


@pytest.mark.parametrize(("spacing", "exact"), [("8.2 mm", 5.597), ("50.2 mm", 7.16)])
def test_a_tall_duct_takes_the_slowest_of_its_close_modes(tmp_path, spacing, exact):
    """Shah and London's value at 1:8, and their polynomial at 1:50."""
    duct = SQUARE | {"plate_spacing": spacing, "pitch": "1.2 mm"}
    (row,) = solved(tmp_path, duct, None, "medium", reynolds=100, wall="isothermal")
    assert row["status"] == "ok" and row["nusselt"] == approx(exact, 0.01)


@pytest.mark.parametrize(
    ("domain", "flow", "column", "within"),
    [(None, {}, "nusselt", 2e-3), (PAIR, {"conductivity_ratio": 25}, "overall_nusselt", 1e-2)],
)
def test_nu_keeps_its_limit_in_creeping_flow(tmp_path, domain, flow, column, within):
    (slow,), (usual,) = (
        solved(tmp_path, CHEVRON, domain, reynolds=reynolds, prandtl=0.7, **flow)
        for reynolds in (1e-6, 1)
    )
    assert slow[column] == approx(usual[column], within) and slow["status"] == "ok"
    assert "Re Pr 0.5" in slow["note"] and "Re Pr" not in usual["note"]


def test_fields_are_written_only_for_a_study_that_keeps_them(tmp_path, monkeypatch):
    (case,) = load_study(study(SQUARE, wall="isothermal")).cases
    # The runs then stay, as they do when a case is cut short.
    monkeypatch.setattr(solve, "_tidy", lambda *_, **__: None)
    solve_case(case, tmp_path, keep="results")
    assert list(tmp_path.glob("cases/*/*isothermal/solved.json"))
    assert not list(tmp_path.rglob("*.vtu"))
    solve_case(case, tmp_path, keep="fields")
    assert (case.folder(tmp_path) / "T_Pr5_isothermal.vtu").exists()


def test_further_walls_add_rows_to_the_same_flow(tmp_path):
    band = {"kind": "band", "width": "11 mm"}
    (plain,) = solved(tmp_path, CHEVRON, band)
    flows = {path: path.stat().st_mtime_ns for path in tmp_path.glob("cases/*/*-flow/solved.json")}
    same, isothermal = solved(tmp_path, CHEVRON, band, wall=["h1", "isothermal"])
    assert same == plain and isothermal["case"] == plain["case"]
    assert flows and flows == {path: path.stat().st_mtime_ns for path in flows}
    assert 0.75 < isothermal["nusselt"] / plain["nusselt"] < 0.97


@pytest.mark.parametrize(
    "fin",
    [
        *({"kind": k, **surface_class(k).example} for k in ("wavy-fin", "offset-strip-fin")),
        {"kind": "perforated-fin", **surface_class("perforated-fin").example},
        PINS | {"pattern": "staggered", "section": "triangular"},
        PINS | {"pattern": "inline"},
    ],
    ids=lambda fin: fin["kind"],
)
def test_a_perfect_conductor_gives_openfoams_h1(tmp_path, fin):
    (plain,) = solved(tmp_path, fin)
    poor, perfect = solved(tmp_path, fin, conductivity_ratio=[30, 1e8])
    assert (perfect["nusselt"], perfect["fin_efficiency"]) == approx((plain["nusselt"], 1), 5e-3)
    assert 0.1 < poor["fin_efficiency"] < 0.8 and poor["energy_imbalance"] < 1e-3


def test_a_thin_fin_has_the_efficiency_of_the_formula(tmp_path):
    flow = {"reynolds": 100, "wall": ["h1", "isothermal"], "conductivity_ratio": 5000}
    h1, isothermal = solved(tmp_path, THIN, None, "medium", **flow)
    h_over_k = h1["nusselt"] / h1["hydraulic_diameter_m"] / 5000
    reach = math.sqrt(2 * h_over_k / 5e-5) * 9.95e-3 / 2
    assert h1["fin_efficiency"] == approx(math.tanh(reach) / reach, 0.05)
    assert isothermal["fin_efficiency"] == approx(h1["fin_efficiency"], 0.02)


@pytest.mark.parametrize("profile", ["sine", "trapezoid"])
def test_a_pair_between_its_limits(tmp_path, profile):
    surface = CHEVRON | {"profile": profile}
    poor, steel, perfect = solved(tmp_path, surface, PAIR, conductivity_ratio=[0.01, 25, 1e6])
    assert all(row["energy_imbalance"] < 1e-3 for row in (poor, steel, perfect))
    (case,) = load_study(study(surface)).cases
    plate = case.surface
    wetted = plate.wetted_area / (2 * plate.enlargement * plate.period * plate.span)
    assert perfect["overall_nusselt"] == approx(wetted * perfect["nusselt"] / 2, 0.02)
    assert 0.85 < steel["overall_nusselt"] / steel["overall_nusselt_in_series"] < 1
    # A sheared sheet is thinner on its flanks: it conducts as 1 + slope², on the flat area.
    slopes = {"sine": (math.pi / 3) ** 2 / 2, "trapezoid": 0.7 * (1 / 3 / 0.35) ** 2}[profile]
    sheet = 0.01 * 4 / 0.3 * (1 + slopes) / plate.enlargement
    assert 0.85 < poor["overall_nusselt"] / sheet < 1
    fields = meshio.read(next(tmp_path.glob("cases/*/T_Pr5_h1_k25.vtu"))).cell_data
    assert fields["temperature_difference"][0].min() == approx(
        -fields["temperature_difference"][0].max()
    )


def test_a_study_has_laws_for_each_wall_and_a_rating_takes_its_fins(tmp_path):
    flow = {"reynolds": [20, 60, 200], "wall": ["h1", "isothermal"], "conductivity_ratio": 25}
    table = corruflow.run(study(SQUARE, **flow), out=tmp_path)
    assert list(table["wall"]) == ["h1", "isothermal"] * 3
    assert corruflow.load_law(tmp_path, quantity="friction_fanning")(60) == approx(14.23 / 60, 0.01)
    with pytest.raises(InputError, match="wall=isothermal"):
        corruflow.load_law(tmp_path, quantity="nusselt")
    page = (tmp_path / "report.html").read_text()
    assert "Temperature in a section" in page and "No picture" not in page

    side = {"density": "1000 kg/m3", "viscosity": "0.75 mPa s", "conductivity": "0.6 W/m K"}
    side |= {"heat_capacity": "4 kJ/kg K", "flow": "0.02 kg/s", "surface": SQUARE, "layers": 3}
    core = {"kind": "plate-fin-core", "arrangement": "counterflow", "conductivity": "15 W/m K"}
    core |= {"length": "300 mm", "width": "100 mm", "plate_thickness": "0.5 mm"}
    core |= {"cold": side | {"inlet": "20 °C"}}
    rated = corruflow.rate(
        core | {"hot": side | {"inlet": "60 °C", "fin_efficiency": str(tmp_path)}}
    )
    solved_fins = pd.Series(table["fin_efficiency"]).mean()
    assert rated["hot_fin_efficiency"] == approx(solved_fins, 0.05)
    assert rated["hot_fin_efficiency"] != approx(rated["cold_fin_efficiency"], 0.01)
    with pytest.raises(InputError, match=r"hot.fin_efficiency: .* no fin_efficiency of this fin"):
        other = {"inlet": "60 °C", "fin_efficiency": str(tmp_path), "surface": THIN}
        corruflow.rate(core | {"hot": side | other})


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (study(CHEVRON, reynolds=900, wall="isothermal"), "flow.wall: needs steady laminar"),
        (study(CHEVRON, prandtl=None, wall="isothermal"), "flow.wall: .* add flow.prandtl"),
        (study(CHEVRON, conductivity_ratio=25), "conductivity_ratio: needs 'domain.kind: pair'"),
        (study(CHEVRON, PAIR), "conductivity_ratio: is missing"),
        (study(CHEVRON, PAIR, conductivity_ratio=25, wall="isothermal"), "wall: does not apply"),
        (study(SQUARE, PAIR, conductivity_ratio=25), "domain.kind: is 'pair', which needs a chev"),
        (study(PINS | {"plate_spacing": None}, conductivity_ratio=25), "with a plate_spacing"),
        (
            study(SQUARE, {"kind": "strip", "length": "50 mm", "width": "3 mm"}, wall="isothermal"),
            "needs a developed flow",
        ),
    ],
)
def test_refusals(content, said):
    with pytest.raises(InputError, match=said):
        load_study(content)

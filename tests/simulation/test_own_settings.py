"""Real solves with a user's own entries, fluid and quantities."""

import re

import numpy as np
import pytest
import pyvista as pv
from pytest import approx

import corruflow
from corruflow import InputError
from corruflow.inputs.study import load_study
from corruflow.simulation.solve import rows_of, solve_case

pytestmark = pytest.mark.external

SQUARE = {"kind": "plain-fin", "plate_spacing": "2.2 mm", "pitch": "2.2 mm", "thickness": "0.2 mm"}
PLATE = {"kind": "chevron", "angle": 55, "depth": "2 mm", "pitch": "6 mm"}
COARSE = {"resolution": "coarse"}


def solved(out, surface, flow, keep="all", **study):
    (case,) = load_study({"surface": surface, "flow": flow, **study}).cases
    solve_case(case, out, keep=keep)
    return rows_of(case, out)[0], case.folder(out)


def scheme(text):
    return {"system/fvSchemes": {"divSchemes": {"div(phi,U)": text}}}


def functions(**own):
    return {"system/controlDict": {"functions": own}}


@pytest.fixture(scope="module")
def ducts(tmp_path_factory):
    flow = {"reynolds": 10, "prandtl": 5, "power_law_index": [0.5, 0.7, 1]}
    out = tmp_path_factory.mktemp("ducts")
    return corruflow.run({"surface": SQUARE, "flow": flow}, out=out, cores=1), out


def mean_wall_shear(solution):
    areas = solution.walls.compute_cell_sizes()["Area"]
    along = solution.walls["wall_shear_vector"][:, 0]
    return {
        "size": np.average(solution.walls["wall_shear"], weights=areas),
        "along": np.average(along, weights=areas),
        "peak": solution.volume["U"][:, 0].max(),
        "index": solution.parameters["power_law_index"],
    }


def test_a_power_law_fluid_in_a_square_duct(ducts):
    table, _ = ducts
    assert list(table["status"]) == ["ok"] * 3
    assert list(10 * table["friction_fanning"]) == approx([5.721, 8.267, 14.227], rel=0.003)
    # A flatter profile carries more heat. The last is exact, and the others pin today's output.
    assert list(table["nusselt"]) == approx([3.907, 3.746, 3.608], rel=0.003)


def test_the_mean_wall_shear_of_a_duct_is_its_f(ducts):
    table, out = ducts
    own = corruflow.measure(out, mean_wall_shear).merge(table, on="case")
    assert list(own["index"]) == [0.5, 0.7, 1]
    for name in ("size", "along"):
        assert (abs(own[name] - own["friction_darcy"]) < own[f"{name}_uncertainty"]).all()
        assert (own[f"{name}_uncertainty"] < 0.02 * own[name]).all()
    assert own["peak"].iloc[-1] == approx(2.096, abs=own["peak_uncertainty"].iloc[-1])


@pytest.mark.parametrize("returned", [1.5, {"a": [1, 2]}, {"case": 1}, {}])
def test_a_function_must_return_named_numbers(ducts, returned):
    with pytest.raises(InputError, match="function: returned"):
        corruflow.measure(ducts[1], lambda solution: returned)


@pytest.mark.every_build
def test_an_own_scheme_and_function_objects(tmp_path):
    flow = {"reynolds": 40}
    ours, _ = solved(tmp_path, PLATE, flow, mesh=COARSE)
    drag = {"type": "forces", "patches": ["walls"], "rho": "rhoInf", "rhoInf": 1, "CofR": [0, 0, 0]}
    curl = {"type": "vorticity", "writeControl": "writeTime"}
    own = scheme("bounded Gauss upwind") | functions(drag=drag, curl=curl)
    row, folder = solved(tmp_path, PLATE, flow, "results", mesh=COARSE, openfoam=own)
    assert row["status"] == "ok" and row["settings"].startswith("own-")
    assert 1.02 < row["friction_darcy"] / ours["friction_darcy"] < 1.3
    assert not list(folder.glob("*-level*"))
    kept = {path.name for path in (folder / "postProcessing").rglob("*") if path.is_file()}
    assert kept == {"force.dat", "moment.dat", "vorticity"}


@pytest.mark.every_build
@pytest.mark.parametrize(
    ("own", "said"),
    [
        (scheme("bounded Gauss upwnd"), "Unknown discretisation .*upwnd"),
        (functions(mine={"type": "vortcity"}), "Unknown function type vortcity"),
    ],
)
def test_a_misspelt_entry_fails_with_the_solvers_words(tmp_path, own, said):
    row, _ = solved(tmp_path, SQUARE, {"reynolds": 10}, openfoam=own)
    assert row["status"] == "failed"
    assert re.match(f"OpenFOAM rejects an entry .*{said}", row["note"])


def test_the_fields_have_a_temperature_though_f_took_a_finer_grid(tmp_path):
    plate = PLATE | {"angle": 53, "depth": "2.3 mm", "pitch": "7 mm"}
    row, folder = solved(tmp_path, plate, {"reynolds": 25, "prandtl": 5})
    assert row["cells"] > 10_000  # level 6, where Nu stops at 4
    assert "T_Pr5" in pv.read(folder / "fields.vtu").cell_data
    assert "Nu_Pr5" in pv.read(folder / "walls.vtu").cell_data

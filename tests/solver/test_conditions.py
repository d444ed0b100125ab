"""The start time's files, read back as text and as fields."""

import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from corruflow.solver import start
from corruflow.solver.conditions import inlet_values, write_state
from corruflow.solver.foam_files import read_field
from corruflow.solver.physics import TRACER, WASHOUT, Flow, temperature
from corruflow.solver.state import StateReader

T = temperature(5)
FLOW = Flow(reynolds=10, diameter=1, model="laminar", temperatures={T: 5})


def written(folder, grid, scalars, flow=FLOW):
    state = start.plug_flow(grid, flow)
    state.cells |= {name: start.fresh_scalar(name, grid) for name in scalars}
    write_state(folder, grid, flow, state)


def kinds(folder, grid, name):
    """The type of a field's condition, by the role of the patch."""
    text = (folder / "0" / name).read_text("latin-1")
    return {p.role: re.search(rf"\s{p.name}\s*{{\s*type (\w+);", text)[1] for p in grid.patches}


def values(folder, grid, name, role):
    [patch], cells = grid.with_role(role), len(grid.hexes)
    return read_field(folder / "0" / name, cells, {patch.name: patch.count})[cells:]


def test_a_periodic_temperature_jumps_by_a_period_and_follows_x_on_the_walls(box, tmp_path):
    written(tmp_path, grid := box((4, 2, 2), length=3.0, shear=0.5), [T])
    assert kinds(tmp_path, grid, T) == {"cyclic": "fixedJump", "wall": "fixedValue"}
    assert kinds(tmp_path, grid, "U") == {"cyclic": "cyclic", "wall": "noSlip"}
    assert b"jump uniform 3.0;" in (tmp_path / "0" / T).read_bytes()
    # On slanted cells that is the x of the point facing the cell's centre, not the face's own.
    beside = grid.centres[grid.owner[grid.faces_of("wall")], 0]
    assert values(tmp_path, grid, T, "wall") == approx(beside)


@pytest.mark.parametrize(
    ("name", "inlet", "outlet", "wall"),
    [
        ("U", "fixedValue", "inletOutlet", "noSlip"),
        ("p", "zeroGradient", "fixedValue", "zeroGradient"),
        ("k", "fixedValue", "zeroGradient", "kLowReWallFunction"),
        (T, "fixedValue", "zeroGradient", "fixedValue"),
        (TRACER, "fixedValue", "zeroGradient", "zeroGradient"),
    ],
)
def test_conditions_between_an_inlet_and_an_outlet(box, tmp_path, name, inlet, outlet, wall):
    grid = box((3, 2, 2), inlet=True, sides="symmetry")
    written(tmp_path, grid, [T, TRACER], replace(FLOW, model="k-omega-sst"))
    expected = {"inlet": inlet, "outlet": outlet, "wall": wall, "symmetry": "symmetryPlane"}
    assert kinds(tmp_path, grid, name) == expected


def test_a_field_is_not_heated_for_its_name(box, tmp_path):
    written(tmp_path, grid := box((3, 2, 2)), ["Tint"])
    assert kinds(tmp_path, grid, "Tint") == {"cyclic": "cyclic", "wall": "zeroGradient"}


def test_an_edge_is_not_heated(box, tmp_path):
    written(tmp_path, grid := box((3, 2, 2), sides="edge"), [T])
    assert kinds(tmp_path, grid, T)["edge"] == "zeroGradient"


def test_the_inlet_brings_the_reference_velocity_over_the_flow_area(box, tmp_path):
    written(tmp_path, grid := replace(box((3, 4, 2), inlet=True), flow_area=0.6), [])
    areas = grid.face_areas[grid.faces_of("inlet")]
    assert (values(tmp_path, grid, "U", "inlet") * areas).sum() == approx(-0.6)


@pytest.mark.parametrize(("tracer", "axis"), [("side-by-side", 1), ("upper-lower", 2)])
def test_the_tracer_fills_half_the_inlet_even_where_that_cuts_a_face(box, tracer, axis):
    grid, flow = box((2, 3, 3), inlet=True), replace(FLOW, tracer=tracer)
    row = (3 * grid.face_centres[grid.faces_of("inlet"), axis]).astype(int)
    assert inlet_values(TRACER, grid, flow) == approx(np.array([0, 0.5, 1])[row])
    assert (inlet_values(WASHOUT, grid, flow) == 1).all()


def test_a_solved_state_is_read_back_as_it_was_written(box, tmp_path):
    grid = box((3, 2, 2))
    flux = np.random.default_rng(0).normal(size=len(grid.faces))
    state = replace(start.plug_flow(grid, FLOW), flux=flux, gradient=0.25)
    write_state(tmp_path, grid, FLOW, state)
    again = StateReader(tmp_path, grid).read("0", ["U", "p"])
    assert (again.flux == flux).all() and again.gradient == 0.25
    assert (again.cells["U"] == state.cells["U"]).all()

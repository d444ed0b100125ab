import math

import meshio
import numpy as np
import pytest

from corruflow.errors import InputError
from corruflow.geometry.checks import checked_grid
from corruflow.geometry.chevron import Chevron
from corruflow.geometry.chevron.profile import measured_profile
from corruflow.geometry.domains import Band, Cell, Plate, Strip
from corruflow.geometry.export import export_mesh
from corruflow.geometry.mesh.faces import build_grid
from corruflow.simulation.case import Case


def chevron(angle=55, depth=2e-3, **keys):
    return Chevron(angle=angle, depth=depth, pitch=6e-3, **keys)


@pytest.mark.parametrize(("angle", "diameter"), [(30, 3.3855e-3), (45, 3.2408e-3), (55, 3.3059e-3)])
def test_cell_diameter(angle, diameter):
    assert chevron(angle).cell_diameter == pytest.approx(diameter, rel=2e-5)


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"angle": 0}, "angle"),
        ({"angle": 90}, "angle"),
        ({"angle": math.nan}, "angle"),
        ({"depth": -2e-3}, "depth"),
        ({"depth": 4e-3}, "depth"),
        ({"contact_diameter": 7e-3}, "contact_diameter"),
        ({"profile": "square"}, "profile"),
        ({"flat_fraction": 0.1}, "flat_fraction"),
        ({"profile": "trapezoid", "flat_fraction": 0.5}, "flat_fraction"),
    ],
)
def test_impossible_plates_are_refused(keys, named):
    with pytest.raises(InputError) as refusal:
        chevron(**keys)
    assert refusal.value.key == named


@pytest.mark.parametrize(
    ("domain", "named"),
    [
        (Band(width=8e-3), "width"),
        (Strip(length=0.01, width=0.05), "length"),
        (Plate(length=0.2, width=0.1, port_diameter=5e-3), "port_diameter"),
    ],
)
def test_domains_too_small_for_the_furrows_are_refused(domain, named):
    with pytest.raises(InputError) as refusal:
        chevron().check_domain(domain)
    assert refusal.value.key == named


@pytest.mark.parametrize(("flat", "contact"), [(0.25, 1e-3), (0.15, 3e-3), (0.05, 1e-3)])
def test_a_trapezoid_s_walls_are_met_exactly_between_the_grid_s_points(flat, contact):
    surface = chevron(45, profile="trapezoid", flat_fraction=flat, contact_diameter=contact)
    grid = checked_grid(surface, Cell(), 2)
    x, y, z = grid.face_centres[grid.faces_of("wall")].T
    lower, upper = surface.walls(x, y)
    level = abs(grid.face_areas[grid.faces_of("wall"), 2]) > 1e-15  # not on a spot's rim
    wide = level & (upper - lower > 0.3 * surface.depth)
    assert wide.sum() > 150
    assert np.minimum(abs(z - lower), abs(z - upper))[wide].max() < 0.01 * surface.depth


def test_only_trapezoids_with_a_new_mesh_have_a_new_name():
    def digest(**keys):
        return Case(surface=chevron(**keys), reynolds=5).name[-10:]

    # These pin the names that the first release gave.
    assert digest() == "d2648effe3"
    assert digest(profile="trapezoid", angle=70) == "402f5e4e3c"
    assert digest(profile="trapezoid") != "f6aa837ed4"


def test_time_resolved_trapezoids_are_counted_on_their_own_grid():
    surface = chevron(profile="trapezoid")
    assert surface.resolved_count(Cell(), 2) == len(surface.resolved_mesh(Cell(), 2).hexes)


def test_volume_and_area_converge_to_the_closed_forms():
    surface = chevron(depth=2.2e-3, contact_diameter=3e-3)
    grid = build_grid(surface.cell(8, symmetric=False), surface.period, surface.flow_area)
    assert grid.volumes.sum() == pytest.approx(surface.fluid_volume, rel=1e-3)
    assert grid.sizes(grid.faces_of("wall")).sum() == pytest.approx(surface.wetted_area, rel=1e-3)


def test_export_holds_the_whole_cell_with_named_patches(tmp_path):
    surface = chevron()
    export_mesh(surface, Cell(), 2, tmp_path)
    named, plain = meshio.read(tmp_path / "mesh.msh"), meshio.read(tmp_path / "mesh.vtu")
    assert {"fluid", "walls", "period0a", "period0b"} <= set(named.field_data)
    assert len(plain.cells_dict["hexahedron"]) == surface.cell_count(2, symmetric=False)
    assert np.ptp(meshio.read(tmp_path / "walls.stl").points[:, 2]) == pytest.approx(4e-3, rel=1e-3)


def test_a_measured_profile_may_start_anywhere_and_be_in_any_unit():
    x = np.linspace(0, 1, 61)
    measured = chevron(profile=measured_profile(7 + 6 * x, 3 + np.sin(2 * np.pi * x + 1)))
    at = np.random.default_rng(0).uniform(0, 0.01, (2, 50))
    np.testing.assert_allclose(measured.walls(*at), chevron().walls(*at), atol=2e-5)


def test_lopsided_plates_still_touch_at_the_braze_spots():
    surface = chevron(profile=measured_profile([0, 1, 2, 4, 6], [0, 1, 2, 1, 0]))
    lower, upper = surface.walls(np.array([0, surface.period / 2]), np.array([0, surface.span]))
    np.testing.assert_allclose(upper - lower, 0.06 * surface.depth, rtol=1e-6)


@pytest.mark.parametrize(
    ("x", "z", "said"),
    [
        ([0, 1, 2], [0, 1, 0], "at least 5"),
        ([0, 1, 1, 2, 3], [0, 1, 2, 1, 0], "must rise"),
        ([0, 1, 2, 3, 4], [0, 1, 2, 3, 4], "one whole corrugation"),
        (range(9), [0, 1, 2, 1, 0, 1, 2, 1, 0], "spans 2 corrugations"),
    ],
)
def test_points_that_are_not_one_corrugation_are_refused(x, z, said):
    with pytest.raises(InputError, match=said):
        measured_profile(x, z)


@pytest.mark.parametrize(("ports", "side"), [("same-side", 1), ("diagonal", -1)])
def test_ports_lie_where_the_study_says(ports, side):
    plate = Plate(length=0.07, width=0.05, port_diameter=0.016, ports=ports)
    grid = checked_grid(chevron(), plate, 1)
    inlet, outlet = (grid.face_centres[grid.faces_of(r)].mean(axis=0) for r in ("inlet", "outlet"))
    assert outlet[0] - inlet[0] == pytest.approx(plate.length, abs=1e-3)
    assert (inlet[1], outlet[1]) == pytest.approx((0.015, side * 0.015), abs=1e-3)


def test_a_side_with_no_spot_has_no_flat_corner_for_time_resolved_flow():
    """In such a cell the flow blew up, and had to be solved again with damping."""

    def widest_corner(passage):
        corners = passage.points[passage.hexes[:, :4], :2] @ [1, 1j]
        edges = np.roll(corners, -1, axis=1) - corners
        return 180 - abs(np.angle(np.roll(edges, -1, axis=1) / edges, deg=True)).min()

    plate, band = chevron(60), Band(width=0.016)
    assert widest_corner(plate.resolved_mesh(band, 3)) < 145 < widest_corner(plate.mesh(band, 3))

"""Whatever a study file accepts, meshes. benchmarks.geometries draws 500 in the same way."""

import numpy as np
import pytest
from drawing import draw, mesh_all

from corruflow.errors import InputError
from corruflow.geometry.checks import checked_grid
from corruflow.geometry.domains import Band, Cell
from corruflow.inputs.study import load_study
from corruflow.simulation.meshes import get_mesh

MOST_CELLS = 25_000


def measured(points, depth="2 mm", **keys):
    surface = {"kind": "chevron", "angle": 55, "depth": depth, "pitch": "6 mm", **keys}
    study = {"surface": surface | {"profile": {"points": points}}, "flow": {"reynolds": 1}}
    return load_study(study).cases[0]


def assert_no_walls_in_the_flow(grid, surface):
    """A periodic face that found no partner would be an upright wall away from the braze spots."""
    walls = grid.faces_of("wall")
    upright = walls[abs(grid.face_areas[walls, 2]) < 1e-9 * grid.sizes(walls)]
    x, y, _ = grid.face_centres[upright].T
    step, span = surface.period / 2, surface.span
    spots = [np.hypot(x - i * step, y - j * span) for i, j in ((0, 0), (1, 1), (0, 2))]
    assert np.min(spots, axis=0).max() < 1.001 * surface.spot_radius


@pytest.mark.external
@pytest.mark.parametrize("seed", [300, 494], ids=["on-a-port's-ramp", "in-half-a-cell"])
def test_warped_cells_are_mended(seed, tmp_path):
    assert all(
        mesh.grid.volumes.min() > 0 for mesh in mesh_all(draw(seed, 60_000), seed, 60_000, tmp_path)
    )


@pytest.mark.external
@pytest.mark.parametrize("seed", [*range(0, 48, 2), *range(1, 20, 2)])
def test_a_drawn_geometry_meshes_or_is_refused_by_key(seed, tmp_path):
    case = draw(seed, MOST_CELLS)
    if isinstance(case, InputError):
        assert case.key.startswith(("surface.", "domain."))
        return
    for mesh in mesh_all(case, seed, MOST_CELLS, tmp_path):
        grid = mesh.grid
        for one, other in zip(*(grid.with_role("cyclic")[k::2] for k in (0, 1)), strict=True):
            laid = one.motion(grid.face_centres[one.faces])
            assert abs(laid - grid.face_centres[other.faces]).max() < 1e-7 * np.ptp(grid.points)
        if case.surface.kind == "chevron" and isinstance(case.domain, Cell):
            assert_no_walls_in_the_flow(grid, case.surface)
        if case.surface.kind == "chevron" and isinstance(case.domain, Band):
            assert np.ptp(grid.points[:, 1]) == pytest.approx(case.domain.width)


@pytest.mark.external
def test_cells_that_a_corner_warps_are_mended_alike_on_periodic_sides(tmp_path):
    case = measured([[0, 0], [4, 0], [5, 1], [9, 1], [10, 0]], "0.6 mm", contact_diameter="0.4 mm")
    grid = get_mesh(case, tmp_path, 4, "resolved").grid
    assert_no_walls_in_the_flow(grid, case.surface)
    assert grid.volumes.sum() == pytest.approx(case.surface.fluid_volume, rel=0.02)


def test_a_sine_s_area_is_held_as_closely_as_ever():
    case = measured([[x, np.cos(np.pi * x / 20)] for x in range(41)])
    assert case.surface.cell(3, symmetric=False).volume_tolerance < 0.01
    checked_grid(case.surface, Cell(), 3)


@pytest.mark.parametrize(
    ("points", "said"),
    [
        ([[0, 0], [49, 0], [50, 1], [99, 1], [100, 0]], "has a flank that would rise"),
        ([[x, np.cos(np.pi * x / 200) + 0.03 * (-1) ** x] for x in range(401)], "is so rough"),
    ],
)
def test_a_profile_that_no_grid_follows_is_refused(points, said):
    with pytest.raises(InputError, match=f"surface.profile: {said}"):
        measured(points)

"""The temperatures that are solved without OpenFOAM, against exact answers between two plates."""

import math

import numpy as np
import pytest
from pytest import approx

from corruflow.solver.heat.modes import slowest_mode
from corruflow.solver.heat.region import Region
from corruflow.solver.heat.system import System

DIAMETER = 2


def fluid(grid, diffusivity, *, plug=False):
    z = grid.face_centres[:, 2]
    speed = 1 if plug else 6 * z * (1 - z)
    return Region(grid, diffusivity, speed * grid.face_areas[:, 0])


def bulk(region, found):
    return region.carried @ found.values[: region.size] / region.carried.sum()


def nusselt(region, found):
    flux = found.needed / region.grid.sizes(region.walls).sum()
    return flux * DIAMETER / region.diffusivity / -bulk(region, found)


@pytest.mark.parametrize("shear", [0, 0.5], ids=["square cells", "slanted cells"])
def test_walls_that_rise_along_the_flow(box, shear):
    region = fluid(box((3, 1, 40), sides="symmetry", shear=shear), 0.1)
    found = (system := System([region])).rising()
    assert found.settled and nusselt(region, found) == approx(140 / 17, rel=2e-3)
    assert found.supplied[system.wall_nodes[0]].sum() == approx(found.needed, rel=1e-5)


def test_isothermal_walls_in_a_fast_flow(box):
    region = fluid(box((3, 1, 40), sides="symmetry"), 1e-3)
    found = System([region]).decaying()
    assert found.settled and nusselt(region, found) == approx(7.541, rel=2e-3)


@pytest.mark.parametrize("diffusivity", [1e-2, 1, 1e4])
def test_a_plug_flow_keeps_the_shape_of_a_sine_whatever_is_conducted_along_it(box, diffusivity):
    region = fluid(box((3, 1, 40), sides="symmetry"), diffusivity, plug=True)
    assert nusselt(region, System([region]).decaying()) == approx(math.pi**2, rel=2e-3)


def test_a_layer_of_metal_adds_its_resistance(box):
    """The metal lies on the plate at z = 0, and the fluid's other wall is the second plate."""
    grid = box((3, 1, 20), heights=(0.5, 1.5), sides="symmetry")
    metal = Region(box((3, 1, 4), heights=(0, 0.5), sides="symmetry"), 2.0)
    system = System([fluid(grid, 1.0, plug=True), metal])
    walls = system.wall_nodes[0]
    on_metal = walls[system.touching[walls]]
    # T'' = 1 with T(1) = 0, and T(0) = R T'(0) for the resistance R = 0.5 / 2.
    assert system.rising().values[on_metal] == approx([-0.1] * 3, rel=1e-4)


def test_a_linear_temperature_leaves_no_heat_in_slanted_cells(box):
    region = Region(grid := box((4, 4, 4), shear=0.7), 3.0)
    places = np.r_[grid.centres, grid.face_centres[region.walls]]
    heat = region.transport @ (places[:, 1] + 2 * places[:, 2])
    assert heat[: region.cells] == approx(0, abs=1e-12)
    assert heat[region.cells :] == approx(3 * grid.face_areas[region.walls] @ [0, 1, 2])


def test_the_slowest_of_close_modes_is_found():
    rates = np.random.default_rng(0).permutation(np.linspace(2, 6, 80))
    # Each entry is (1 - λ / rate) (1 + λ), whose other root does not decay.
    rate, shape, settled = slowest_mode(
        lambda x: [x, (1 - 1 / rates) * x, -x / rates], np.ones(80), 1e-8
    )
    assert settled and rate == approx(2) and abs(shape).argmax() == rates.argmin()

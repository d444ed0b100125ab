import pytest

from corruflow import InputError
from corruflow.geometry.chevron import Chevron
from corruflow.models import cell_law


def plate(angle):
    return Chevron(angle=angle, depth=0.002, pitch=0.006)


def to_cell(surface, reynolds, darcy, width=None):
    of_reynolds, of_friction = cell_law.cell_scales(surface, width=width)
    return reynolds * of_reynolds, darcy * of_friction


def test_worked_example():
    width, length, flow, density, viscosity = 0.0508, 0.11, 0.005, 998, 0.001
    flux = flow / (0.002 * width)
    darcy = cell_law.published_darcy(plate(45), flux * 0.004 / viscosity, width=width)
    assert darcy * length / 0.004 * flux**2 / (2 * density) == pytest.approx(69.83, abs=0.005)
    cell = to_cell(plate(45), flux * 0.004 / viscosity, darcy, width=width)
    assert cell == pytest.approx((225.06, 0.55567), rel=3e-5)


@pytest.mark.parametrize(("angle", "diameter"), [(30, 3.3855e-3), (45, 3.2408e-3), (55, 3.3059e-3)])
def test_cell_diameter(angle, diameter):
    assert plate(angle).cell_diameter == pytest.approx(diameter, rel=3e-5)


def test_endless_cell_is_the_limit_of_a_wide_plate():
    endless = to_cell(plate(55), 5, 55.98)
    assert to_cell(plate(55), 5, 55.98, width=100) == pytest.approx(endless, rel=1e-3)
    assert endless[0] * endless[1] == pytest.approx(66.1, rel=0.02)


def test_width_must_hold_a_furrow():
    with pytest.raises(InputError, match="at least one furrow"):
        cell_law.cell_scales(plate(45), width=0.001)

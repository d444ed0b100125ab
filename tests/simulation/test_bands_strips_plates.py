"""Real OpenFOAM solves of domains larger than a cell."""

import json

import meshio
import numpy as np
import pytest
from scipy.linalg import eigh

from corruflow.geometry.chevron import Chevron
from corruflow.geometry.domains import Band, Cell, Plate, Strip
from corruflow.geometry.fins.plain import PlainFin
from corruflow.simulation.case import Case
from corruflow.simulation.solve import rows_of, solve_case

pytestmark = pytest.mark.external

SURFACE = Chevron(angle=45, depth=2e-3, pitch=6e-3)
WIDTH = 6 * SURFACE.span


def solved(out, domain, surface=SURFACE, ranks=1, **keys):
    case = Case(
        **{"surface": surface, "domain": domain, "reynolds": 20, "resolution": "coarse"} | keys
    )
    solve_case(case, out, ranks=ranks)
    details = json.loads((case.folder(out) / "result.json").read_text())["details"]
    return rows_of(case, out)[0], details, meshio.read(case.folder(out) / "fields.vtu")


@pytest.fixture(scope="module")
def strip(tmp_path_factory):
    domain = Strip(length=6 * SURFACE.period, width=WIDTH)
    return solved(tmp_path_factory.mktemp("strip"), domain, schmidt=300, prandtl=(0.7,))


def test_a_long_strip_agrees_with_the_band_and_the_cell(strip, tmp_path):
    row, details, _ = strip
    band = solved(tmp_path, Band(width=WIDTH), prandtl=(0.7,))[0]
    cell = solved(tmp_path, Cell())[0]
    assert row["friction_status"] == row["nusselt_status"] == "ok"
    assert row["friction_developed"] == pytest.approx(band["friction_darcy"], rel=0.03)
    assert row["nusselt"] == pytest.approx(band["nusselt"], rel=0.05)
    assert row["mass_transfer_ratio"] == pytest.approx(cell["mass_transfer_ratio"], abs=0.05)
    assert (
        band["friction_darcy"] > 1.02 * cell["friction_darcy"]
    )  # side walls turn the furrows' flow
    assert row["pressure_drop_in_cells"] == pytest.approx(12, rel=0.05)
    assert len(details["ratio_map"]["x_m"]) == 27  # 11 by 5 places, every other one a contact


def test_mixing_that_is_mostly_the_grids_is_not_ok(strip):
    row = strip[0]
    assert row["numerical_mixing_share"] > 0.5
    assert row["status"] == "unconverged" and "numerical diffusion dominates" in row["note"]


def test_a_share_of_the_flow_carries_the_tracer(tmp_path):
    duct = PlainFin(plate_spacing=1.1e-3, pitch=1.1e-3, thickness=0.1e-3)
    domain = Strip(length=12e-3, width=1.1e-3)
    row, _, fields = solved(tmp_path, domain, duct, reynolds=10, schmidt=3, tracer_share=0.25)
    x = fields.points[fields.cells_dict["hexahedron"], 0].mean(axis=1)
    assert row["tracer_share"] == 0.25
    assert fields.cell_data["tracer"][0][x > 0.9 * x.max()].mean() == pytest.approx(0.25, abs=0.02)


def test_a_mixing_length_far_beyond_the_outlet_is_unsound(tmp_path):
    # The true length is 4.6 m, and the first 12 mm would foretell 1.8 m.
    duct = PlainFin(plate_spacing=1.1e-3, pitch=1.1e-3, thickness=0.1e-3)
    row = solved(tmp_path, Strip(length=12e-3, width=1.1e-3), duct, reynolds=2, schmidt=1e4)[0]
    assert row["mixing_length_status"] == "unsound" and row["mixing_length_uncertainty"] > 1.5
    assert row["tracer_share"] == pytest.approx(0.5)


def test_a_strip_conserves_mass_and_tracer(strip):
    row, details, fields = strip
    assert row["mass_imbalance"] < 1e-3
    assert row["tracer_imbalance"] < 1e-3
    tracer = fields.cell_data["tracer"][0]
    assert -1e-4 < tracer.min() < tracer.max() < 1 + 1e-4
    stays = details["residence_time"]
    waiting = np.trapezoid(1 - np.array(stays["cumulative"]), stays["time_over_mean"])
    assert waiting == pytest.approx(1, abs=0.06)  # the mean stay is V / Q, less a cut-off tail


def test_numerical_mixing_is_owned_up_to(strip):
    assert strip[0]["numerical_mixing_share"] > 0.5
    assert "numerical diffusion dominates" in strip[0]["note"]


def test_a_symmetry_plane_drags_less_than_a_wall(tmp_path):
    walled, halved = (
        solved(tmp_path, Band(width=3.3 * SURFACE.span, sides=sides))[0]["friction_darcy"]
        for sides in ("walls", "wall-and-symmetry")
    )
    assert 0.85 < halved / walled < 0.99


def test_a_lone_grid_has_no_error_bar_and_is_not_ok(tmp_path, monkeypatch):
    real = Chevron.mesh

    def failing_at_level_one(self, domain, level, **options):
        if level == 1:
            raise RuntimeError("injected")
        return real(self, domain, level, **options)

    monkeypatch.setattr(Chevron, "mesh", failing_at_level_one)
    row = solved(tmp_path, Band(width=2 * SURFACE.span))[0]
    assert (row["status"], row["friction_uncertainty"]) == ("unconverged", None)
    assert "only one grid" in row["note"]


def duct_mixing_index(distances, peclet, count=30):
    """Developed flow in a square duct of side 1, by finite volumes and eigenfunctions."""
    second = (np.eye(count, k=1) + np.eye(count, k=-1) - 2 * np.eye(count)) * count**2
    ends = np.diag([count**2, *[0] * (count - 2), count**2])
    no_slip, no_flux = (
        np.kron(line, np.eye(count)) + np.kron(np.eye(count), line)
        for line in (second - ends, second + ends)
    )
    speed = np.linalg.solve(no_slip, -np.ones(count**2))
    speed /= speed.mean()
    rates, modes = eigh(-no_flux, np.diag(speed))
    shares = (modes.T @ (speed * np.repeat([-1, 1], count**2 // 2))) ** 2 / speed.sum()
    return 1 - np.sqrt(np.exp(-2 * np.outer(distances, rates) / peclet) @ shares)


def test_mixing_in_a_duct_is_that_of_diffusion(tmp_path):
    duct = PlainFin(plate_spacing=1.1e-3, pitch=1.1e-3, thickness=0.1e-3)
    domain = Strip(length=24e-3, width=1.1e-3)
    row, details, _ = solved(tmp_path, domain, duct, reynolds=2, schmidt=100)
    distances = np.array(details["mixing"]["distance_m"][2:]) / 1e-3
    exact = duct_mixing_index(distances, 200)
    np.testing.assert_allclose(details["mixing"]["mixing_index"][2:], exact, atol=0.01)
    assert duct_mixing_index([row["mixing_length_m"] / 1e-3], 200) == pytest.approx(0.95, abs=0.005)
    assert row["numerical_mixing_share"] < 0.15
    assert row["friction_developed"] * 2 / 4 == pytest.approx(14.227, rel=0.02)
    assert row["friction_darcy"] > row["friction_developed"]


def test_a_small_plate_on_two_ranks(tmp_path):
    surface = Chevron(angle=45, depth=2e-3, pitch=8e-3)
    plate = Plate(length=0.06, width=0.045, port_diameter=0.014)
    row, details, fields = solved(tmp_path, plate, surface, ranks=2, prandtl=(0.7,))
    half = solved(tmp_path, Band(width=0.0225, sides="wall-and-symmetry"), surface, prandtl=(0.7,))[
        0
    ]
    assert row["status"] == "ok"
    assert row["mass_imbalance"] < 1e-3
    assert row["energy_imbalance"] < 2e-3
    assert 1 < row["friction_darcy"] / half["friction_darcy"] < 1.6
    assert 0.6 < row["nusselt"] / half["nusselt"] < 1  # its corners are poorly fed
    profiles = details["width_profiles"]
    shares, lanes = np.array(profiles["flow_over_mean"]), np.diff(profiles["lane_edges_m"])
    np.testing.assert_allclose(shares @ lanes, plate.width, rtol=2e-3)
    assert shares[0, -1] > 1 > shares[0, 0]  # the ports' side is fed best
    assert abs(details["crossed"]["share"][0]) < 0.2 < 0.7 < max(details["crossed"]["share"]) < 1.1
    assert row["uneven_share"] == pytest.approx(0.81, abs=0.02)  # pins today's output
    assert {"U", "p", "T_Pr0.7"} <= set(fields.cell_data)


def test_a_band_on_two_ranks_keeps_its_temperature_jump(tmp_path):
    band = Band(width=2 * SURFACE.span)
    serial, parallel = (
        solved(tmp_path / str(ranks), band, ranks=ranks, prandtl=(5,))[0] for ranks in (1, 2)
    )
    assert list(tmp_path.glob("2/cases/*/*-T_Pr5/processor1"))
    for name in ("friction_darcy", "mass_transfer_ratio", "nusselt"):
        assert parallel[name] == pytest.approx(serial[name], rel=1e-3)


def test_a_time_resolved_strip_carries_its_tracer_along(tmp_path):
    domain = Strip(length=4 * SURFACE.period, width=2 * SURFACE.span)
    keys = {"reynolds": 400, "schmidt": 1, "tracer": "upper-lower", "max_passes": 2}
    row, details, fields = solved(tmp_path, domain, **keys)
    assert row["model"] == "resolved"
    assert row["tracer_imbalance"] < 0.01
    assert details["residence_time"]["cumulative"][-1] > 0.9
    centres = fields.points[fields.cells_dict["hexahedron"]].mean(axis=1)
    entering = centres[:, 0] < 0.3e-3
    upper = fields.cell_data["tracer"][0][entering & (centres[:, 2] > 0.5e-3)]
    assert upper.mean() > 0.9

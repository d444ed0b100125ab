"""Pictures and profiles, from cases that OpenFOAM really solves."""

import base64
import io
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import pyvista as pv
from PIL import Image

from corruflow.errors import SetupError
from corruflow.files import read_json, write_json
from corruflow.geometry.chevron import Chevron
from corruflow.geometry.domains import Cell, Plate, Strip
from corruflow.geometry.export import export_mesh
from corruflow.geometry.fins.pin import PinFin
from corruflow.postprocess.fits import fit_results
from corruflow.postprocess.pictures import surface_picture, try_pictures
from corruflow.postprocess.pictures.fluid import Fluid
from corruflow.postprocess.pictures.tracing import seeds, trace
from corruflow.postprocess.report import write_report
from corruflow.simulation import cost
from corruflow.simulation.case import Case
from corruflow.simulation.solve import rows_of, solve_case

PINS = PinFin(diameter=2e-3, transverse_pitch=5e-3, longitudinal_pitch=5e-3)


def plates(angle):
    return Chevron(angle=angle, depth=2e-3, pitch=6e-3)


HELICAL = Case(surface=plates(65), reynolds=20, resolution="coarse")
ZIGZAG = Case(surface=plates(30), reynolds=200, resolution="coarse")


def solve(out, *cases):
    for case in cases:
        solve_case(case, out, keep="fields")
    frame = pd.DataFrame([row for case in cases for row in rows_of(case, out)])
    frame.to_csv(out / "results.csv", index=False)
    write_json(out / "fits.json", fit_results(frame))
    write_json(out / "provenance.json", {"study": {"cases": {c.name: c.to_json() for c in cases}}})
    return out


@pytest.fixture(scope="module")
def cells(tmp_path_factory):
    return solve(tmp_path_factory.mktemp("cells"), HELICAL, ZIGZAG)


def fluid_of(case, out):
    periods = read_json(case.folder(out) / "result.json")["details"]["periods_m"]
    return Fluid(case.folder(out) / "fields.vtu", periods)


def pictures(out):
    pattern = r'<img src="data:image/jpeg;base64,(.*?)" alt="(.*?)"'
    found = re.findall(pattern, (out / "report.html").read_text())
    return {
        title: np.asarray(Image.open(io.BytesIO(base64.b64decode(data))), int)
        for data, title in found
    }


def shares_of_red_and_blue(pixels):
    warmth = pixels[..., 0] - pixels[..., 2]
    return (warmth > 80).mean(), (warmth < -80).mean()


@pytest.mark.external
def test_streamlines_pass_through_many_periods_and_tell_the_structures_apart(cells):
    straying = {}
    for case in (HELICAL, ZIGZAG):
        fluid, surface = fluid_of(case, cells), case.surface
        paths = trace(fluid, seeds(fluid, 60, None), 5 * surface.period)
        through = [path for path in paths if path[-1, 0] > 4.8 * surface.period]
        assert len(through) > 0.6 * len(paths)
        x, y, z = np.concatenate(through).T
        lower, upper = surface.walls(x, y)
        assert ((z > lower - 0.05 * surface.depth) & (z < upper + 0.05 * surface.depth)).all()
        # How far it strays sideways, as a share of what keeping to one furrow would take it.
        slope = np.tan(np.radians(surface.angle))
        straying[case] = np.mean([np.ptp(p[:, 1]) / np.ptp(p[:, 0]) / slope for p in through])
    assert straying[HELICAL] < 0.2 and straying[ZIGZAG] > 0.5


@pytest.mark.external
def test_the_walls_are_told_from_the_open_faces(cells):
    fluid, surface = fluid_of(ZIGZAG, cells), ZIGZAG.surface
    per_volume = surface.wetted_area / surface.fluid_volume
    assert fluid.walls.area / fluid.mesh.volume == pytest.approx(per_volume, rel=0.03)


@pytest.mark.external
def test_both_structures_and_the_surface_are_pictured(cells):
    write_report(cells)
    found = pictures(cells)
    assert list(found) == ["Helical flow", "Zigzag flow", "Wall shear", "The surface: chevron"]
    assert min(shares_of_red_and_blue(found["Helical flow"])) > 0.01
    assert min(shares_of_red_and_blue(found["Zigzag flow"])) > 0.003
    assert shares_of_red_and_blue(found["The surface: chevron"])[0] > 0.05


@pytest.mark.external
def test_a_strip_a_plate_and_an_unsteady_case_show_what_they_hold(tmp_path, browse, monkeypatch):
    monkeypatch.setattr(cost, "_fixed_levels", lambda case: (1,))  # a picture needs no accuracy
    surface, common = plates(45), {"reynolds": 10, "resolution": "coarse"}
    strip = Strip(length=4 * surface.period, width=4 * surface.span)
    plate = Plate(length=0.045, width=0.026, port_diameter=0.01)
    solve(
        tmp_path,
        Case(surface=surface, domain=strip, schmidt=1, **common),
        Case(surface=surface, domain=plate, prandtl=(0.7,), **common),
        Case(surface=PINS, model="resolved", max_passes=5, **common),
    )
    write_report(tmp_path)
    found = pictures(tmp_path)
    assert {
        "Velocity",
        "Temperature",
        "Velocity and streamlines",
        "The surface: pin fin cell",
    } < set(found)
    inlet, *_, outlet = np.array_split(found["Tracer"], 6)
    assert min(shares_of_red_and_blue(inlet)) > 1.5 * max(shares_of_red_and_blue(outlet))

    page = browse(tmp_path)
    assert page.locator(".picture .problem").count() == 0
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 300)")
    titles = " | ".join(page.locator(".chart h3").all_inner_texts())
    for title in (
        "Mass-transfer ratio: chevron strip",
        "Local friction",
        "Mixing index",
        "Residence-time distribution",
        "Flow across the width: chevron plate",
        "Flow that has crossed the centre line",
        "Friction over time",
    ):
        assert title in titles


@pytest.fixture
def no_opengl(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setenv("VTK_DEFAULT_OPENGL_WINDOW", "vtkXOpenGLRenderWindow")
    monkeypatch.setenv("__EGL_VENDOR_LIBRARY_FILENAMES", "/nonexistent.json")


@pytest.mark.external
def test_without_opengl_the_report_says_why_it_has_no_pictures(cells, no_opengl):
    write_report(cells)
    page = (cells / "report.html").read_text()
    assert not pictures(cells) and "Darcy friction factor" in page
    assert len(re.findall("No picture: [^<]*corruflow doctor", page)) == 4


@pytest.mark.external
def test_damaged_files_cost_only_their_own_pictures(cells, tmp_path):
    out = shutil.copytree(cells, tmp_path / "moved")
    (ZIGZAG.folder(out) / "fields.vtu").write_text("<VTKFile")
    (ZIGZAG.folder(out) / "result.json").write_text("{")
    write_report(out)
    page = (out / "report.html").read_text()
    assert list(pictures(out)) == ["Helical flow", "Wall shear"]
    assert "No picture: fields.vtu cannot be read" in page and str(tmp_path) not in page


def test_a_picture_of_exported_walls(tmp_path):
    export_mesh(plates(45), Cell(), 2, tmp_path)
    surface_picture(tmp_path / "walls.stl", tmp_path / "surface.png")
    pixels = np.asarray(Image.open(tmp_path / "surface.png"), int)
    assert shares_of_red_and_blue(pixels)[0] > 0.05 and (pixels.min(axis=2) < 250).mean() > 0.3


def test_a_picture_that_cannot_be_drawn_is_an_error_and_leaves_no_file(tmp_path, no_opengl):
    pv.Sphere().save(tmp_path / "ball.stl")
    with pytest.raises(SetupError, match="corruflow doctor"):
        surface_picture(tmp_path / "ball.stl", tmp_path / "ball.png")
    assert [file.name for file in tmp_path.iterdir()] == ["ball.stl"]


def test_the_trial_pictures_notice_a_pyvista_that_lacks_an_argument(tmp_path, monkeypatch):
    try_pictures(tmp_path)
    # As in pyvista before 0.47, which could still draw an STL file.
    (tmp_path / "sitecustomize.py").write_text(
        "import pyvista\npyvista.UnstructuredGrid.extract_surface = lambda self: None\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(SetupError, match="unexpected keyword argument 'algorithm'"):
        try_pictures(tmp_path)

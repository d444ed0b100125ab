"""A study as a notebook's user writes it, with objects in place of texts."""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pint
import pytest

import corruflow
from corruflow import InputError
from corruflow.geometry import Chevron, PinFin
from corruflow.geometry.chevron.profile import measured_profile
from corruflow.geometry.domains import Band, Cell
from corruflow.inputs.study import load_study

Q = pint.UnitRegistry().Quantity
KEYS = {"kind": "chevron", "angle": 55, "depth": "2 mm", "pitch": "6 mm"}
PLATES = Chevron(angle=np.int64(55), depth=2e-3, pitch=np.float64(6e-3))
POINTS = [[0, 0], [1, 1], [2, 2], [3, 2], [5, 1], [6, 0]]
SHAPE = measured_profile(*zip(*POINTS, strict=True))
FRAME = pd.DataFrame(POINTS, columns=["x", "z"])


@dataclass(frozen=True, kw_only=True)
class Unregistered(Chevron):
    pass


def loaded(place, value):
    study = {"surface": dict(KEYS), "flow": {"reynolds": 10}}
    section, _, key = place.rpartition(".")
    (study.setdefault(section, {}) if section else study)[key] = value
    return load_study(study)


def as_recorded(place, value):
    return json.dumps({case.name: case.to_json() for case in loaded(place, value).cases})


@pytest.mark.parametrize(
    ("place", "given", "written"),
    [
        ("surface", PLATES, KEYS),
        ("surface", [PLATES, KEYS | {"angle": 30}], [KEYS, KEYS | {"angle": 30}]),
        ("surface", replace(PLATES, profile=SHAPE), KEYS | {"profile": {"points": POINTS}}),
        ("domain", [Cell(), Band(width=0.02)], ["cell", {"kind": "band", "width": "20 mm"}]),
        ("surface.depth", Q(0.2, "cm"), "2 mm"),
        ("surface.depth", Q(np.array([1.5, 2]), "mm"), ["1.5 mm", "2 mm"]),
        ("surface.depth", {"from": Q(1, "mm"), "to": "2 mm", "count": np.int8(2)}, ["1mm", "2mm"]),
        ("surface.angle", [Q(np.pi / 4, "rad"), Q(30, "deg"), Q(60)], [45, 30, 60]),
        ("flow.reynolds", Q(1, "cm/s") * Q(4, "mm") / Q(1, "cSt"), 40),
        ("flow.reynolds", pd.Series([5, 10]), [5, 10]),
        ("flow.prandtl", [np.array(0.7), np.int32(5)], [0.7, 5]),
        ("mesh.tolerance", Q(10, "percent"), "10 %"),
        ("surface.profile", FRAME, {"points": POINTS}),
        ("surface.profile", {"table": FRAME.set_index("x")}, {"points": POINTS}),
        ("surface.profile", Q(np.array(POINTS), "mm"), {"points": POINTS}),
        ("surface.profile", [(Q(x, "cm"), Q(z, "mm")) for x, z in POINTS], {"points": POINTS}),
    ],
)
def test_an_object_gives_the_cases_that_its_text_does(place, given, written):
    assert as_recorded(place, given) == as_recorded(place, written)


def test_a_surface_keeps_every_digit():
    pins = PinFin(diameter=1e-3 / 3, transverse_pitch=1e-3, longitudinal_pitch=1e-3)
    assert loaded("surface", pins).cases[0].surface == pins


def test_measurements_may_be_a_frame_or_a_path(tmp_path):
    rig = pd.DataFrame({"Re": [10, 20], "Darcy": [8.5, 5.1]})
    rig.to_csv(tmp_path / "rig.csv", index=False)
    frame, file = (
        loaded("measurements", each).measurements for each in (rig, tmp_path / "rig.csv")
    )
    assert frame.content == file.content
    with pytest.raises(InputError, match=r"^measurements: the DataFrame: row 3"):
        loaded("measurements", rig.assign(Re=[10, -1]))


@pytest.mark.parametrize(
    ("place", "given", "message"),
    [
        ("surface", Cell(), "surface: is a Cell"),
        ("domain", PLATES, "domain: is a Chevron"),
        ("surface", Unregistered(angle=55, depth=2e-3, pitch=6e-3), "needs an entry point"),
        ("surface", replace(PLATES, profile=POINTS), "surface.profile: .* from 0 to 1"),
        ("domain", Band(width=1e-3), "domain.width: is 1 mm"),
        ("surface.depth", Q(2, "kg"), "surface.depth: is '2 kilogram'; it must be a length"),
        ("surface.depth", Q(2), "a length needs its unit"),
        ("flow.reynolds", Q(2, "m"), "flow.reynolds: .* it must be a number"),
    ],
)
def test_an_object_that_does_not_fit_is_refused(place, given, message):
    with pytest.raises(InputError, match=message):
        loaded(place, given)


@pytest.mark.parametrize(
    "place",
    [
        *("surface", "domain", "flow", "mesh", "sample", "title", "keep", "ranks", "format"),
        *("measurements", "surface.kind", "surface.depth", "surface.profile", "flow.reynolds"),
        *("flow.model", "mesh.tolerance", "mesh.max_cells"),
    ],
)
def test_a_wrong_type_is_an_input_error_with_its_key(place):
    wrong = [object(), Chevron, np.ndarray, len, b"2", {1, 2}, 1j, Path("absent"), pd.DataFrame()]
    wrong += [np.ones((2, 2, 2)), Q(1j, "m"), Q(np.ones((2, 3)), "s"), np.timedelta64(1, "D")]
    for value in wrong:
        with pytest.raises(InputError, match=f"^{place}"):
            loaded(place, value)


@pytest.mark.parametrize("call", [corruflow.run, corruflow.mesh])
def test_so_is_a_wrong_type_of_argument(call, tmp_path):
    with pytest.raises(InputError, match=r"^study: is 5"):
        call(5, out=tmp_path)
    with pytest.raises(InputError, match=r"^out: is 5"):
        call({"surface": PLATES, "flow": {"reynolds": 10}}, out=5)

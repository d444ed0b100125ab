"""The names under which cases are stored, and rows that earlier releases stored."""

import json
from dataclasses import replace

import pytest

from corruflow.files import write_json
from corruflow.geometry.chevron import Chevron
from corruflow.geometry.chevron.profile import measured_profile
from corruflow.geometry.domains import Band, Strip
from corruflow.simulation import case as numerics
from corruflow.simulation.assessment import AT_LEAST_PECLET, assess_peclet
from corruflow.simulation.case import Case, Heating
from corruflow.simulation.older_folders import outdated_cases, upgraded_result, with_verdicts
from corruflow.simulation.runs import RunStore
from corruflow.workflows import provenance

SURFACE = Chevron(angle=55, depth=2e-3, pitch=6e-3, contact_diameter=1e-3)


def test_a_case_survives_json():
    surface = replace(SURFACE, profile=measured_profile(range(5), [0, 1, 2, 1, 0]))
    case = Case(surface=surface, reynolds=20, resolution="coarse")
    again = Case.from_json(json.loads(json.dumps(case.to_json())))
    assert (again, again.name) == (case, case.name)
    assert replace(case, prandtl=(5,)).name == case.name != replace(case, reynolds=20.001).name


def test_new_time_resolved_numerics_rename_no_steady_case(monkeypatch):
    def names():
        return [Case(surface=SURFACE, reynolds=reynolds).name for reynolds in (100, 1000)]

    before = names()
    monkeypatch.setattr(numerics, "RESOLVED_VERSION", numerics.RESOLVED_VERSION + 1)
    assert [old == new for old, new in zip(before, names(), strict=True)] == [True, False]


def test_a_new_mesh_of_a_bands_side_renames_only_the_cases_that_have_it(tmp_path, monkeypatch):
    """The names are those of the release before; only the side at 60° has no spot."""

    def case(angle, reynolds):
        surface = Chevron(angle=angle, depth=0.002, pitch=0.006, contact_diameter=0.001)
        band = Band(width=0.052, sides="wall-and-symmetry")
        mesh = {"tolerance": 0.03, "unsteady_tolerance": 0.25, "max_cells": 110_000}
        return Case(surface=surface, domain=band, reynolds=reynolds, max_passes=60, **mesh)

    # The later numerics of chevrons rename every time-resolved case, and no steady one.
    assert not case(55, 1500).name.endswith("77f7a67d8f")
    assert case(45, 200).name.endswith("e929de7cd3")
    monkeypatch.setattr(numerics, "EDDIES_VERSION", None)
    earlier = {
        "77f7a67d8f": case(55, 1500),
        "e929de7cd3": case(45, 200),
        "ce5566bccf": case(60, 1500),
    }
    assert [case.name.endswith(end) for end, case in earlier.items()] == [True, True, False]
    names = {case.name[:-10] + end: case.to_json() for end, case in earlier.items()}
    write_json(tmp_path / provenance.FILE, {"format": 1, "study": {"cases": names}})
    assert outdated_cases(tmp_path / provenance.FILE, [*earlier.values(), case(60, 500)]) == 1


MISSED = "the uncertainty of Nu is 9.0%, above 6.0%; finer grids are needed: raise mesh.max_cells"


@pytest.mark.parametrize(
    ("stored", "expected"),
    [
        ({}, ("ok", "ok", "ok")),
        ({"status": "unconverged", "note": MISSED}, ("unconverged", "ok", "imprecise")),
        ({"nusselt_uncertainty": 1.2}, ("unconverged", "ok", "imprecise")),
        (
            {"status": "unconverged", "note": f"the mass balance is out by 2.00%; {MISSED}"},
            ("unconverged", "unsound", "unsound"),
        ),
        (
            {"status": "unconverged", "note": MISSED, "model": "resolved"},
            ("unconverged", "unsound", "unsound"),
        ),
    ],
)
def test_rows_of_format_1_get_a_verdict_on_each_quantity(stored, expected):
    row = {"status": "ok", "note": "", "model": "laminar", "friction_darcy": 5.0, "nusselt": 9.0}
    row = with_verdicts(row | {"friction_uncertainty": 0.01, "nusselt_uncertainty": 0.02} | stored)
    assert (row["status"], row["friction_status"], row["nusselt_status"]) == expected


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "unsound"),
        ({"nusselt_status": "ok"}, "ok"),
        ({"nusselt_status": "ok", "domain": "strip"}, "unsound"),
        ({"reynolds": 1}, "imprecise"),
        ({"wall": "isothermal"}, "imprecise"),
        ({"note": AT_LEAST_PECLET}, "imprecise"),
    ],
)
def test_a_doubtful_nu_that_was_solved_at_a_tiny_peclet_number_is_unsound(changes, expected):
    row = {"domain": "cell", "reynolds": 1e-6, "prandtl": 0.7, "status": "unconverged", "note": ""}
    row |= {"friction_status": "ok", "nusselt_status": "imprecise"} | changes
    [read] = upgraded_result({"checksum": "", "flow_row": row, "rows": [row]}, "")["rows"]
    assert read["nusselt_status"] == expected


def test_a_creeping_flow_with_an_inlet_has_no_sound_nu():
    strip = Case(surface=SURFACE, domain=Strip(length=0.04, width=0.02), reynolds=0.1)
    assert [bool(assess_peclet(strip, Heating(pr)).problems) for pr in (0.7, 7)] == [True, False]


def test_only_developed_h1_walls_are_solved_at_another_prandtl_number(tmp_path):
    case = Case(surface=SURFACE, reynolds=0.1, prandtl=(0.7, 7), wall=("h1", "isothermal"))
    assert [case.solved_prandtl(each) for each in case.heatings] == [5, 0.7, 7, 7]
    # So a run that was stored at its own number is not taken up.
    store = RunStore(case, tmp_path, "laminar", 2)
    moved = [not store.folder(each.name).name.endswith(each.name) for each in case.heatings]
    assert moved == [True, False, False, False]

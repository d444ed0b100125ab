"""The study's `openfoam` section, and the keys of a power-law fluid and of the tracer."""

import json
import random
import re

import pytest

from corruflow import InputError
from corruflow.inputs.study import load_study
from corruflow.simulation.case import Case
from corruflow.solver.foam_files import render

DUCT = {"kind": "plain-fin", "plate_spacing": "2.2 mm", "pitch": "2.2 mm", "thickness": "0.2 mm"}
PLATE = {"kind": "chevron", "angle": 55, "depth": "2 mm", "pitch": "6 mm"}
UPWIND = {"system/fvSchemes": {"divSchemes": {"div(phi,U)": "bounded Gauss upwind"}}}


def cases(openfoam=None, surface=DUCT, **flow):
    study = {"surface": surface, "flow": {"reynolds": 10} | flow, "openfoam": openfoam}
    return load_study(study).cases


def function(**entries):
    return {"system/controlDict": {"functions": {"mine": {"type": "fieldMinMax"} | entries}}}


def test_entries_name_a_case_and_their_label_does_not():
    (plain,), (unnamed,) = cases(), cases(UPWIND)
    default, upwind = cases([{"name": "ours"}, {"name": "first order", **UPWIND}])
    assert default.name == plain.name != upwind.name == unnamed.name
    assert [case.columns().get("settings") for case in (plain, default, upwind)] == [
        *(None, "ours", "first order")
    ]
    assert re.fullmatch(r"own-\w{6}", unnamed.columns()["settings"])
    for case in (default, upwind):
        assert Case.from_json(json.loads(json.dumps(case.to_json()))) == case
    assert upwind.to_json()["openfoam"] == {"name": "first order", **UPWIND}


@pytest.mark.parametrize(
    ("entries", "key", "cause"),
    [
        (function(type="coded"), "mine.type", "'coded', which runs code"),
        (function(type="systemCall"), "mine.type", "'systemCall', which runs code"),
        (function(codeWrite="x"), "mine.codeWrite", "runs code"),
        (function(libs=["libmine.so"]), "mine.libs", "the library 'libmine.so'"),
        (function(functionObjectLibs="(mine)"), "Libs", "the library 'mine'"),
        (function(fields="#calc 1"), "mine.fields", "a directive"),
        (function(**{"#include": "a"}), "#include", "a directive"),
        (function(fields=["U", {"a": "$HOME"}]), "fields.a", "a macro"),
        (function(fields="U; } other { type x"), "fields", "the syntax of a dictionary"),
        (function(file='"../x"'), "file", "a path"),
        (function(fields="U\nV"), "fields", "on one line"),
        (function(type="abort"), "type", "corruflow itself watches"),
        (function(type="mag", result="p"), "mine", "would overwrite the field p"),
        ({"constant/fvOptions": {"drive": {"type": "a"}}}, "drive", "another name"),
        ({"constant/fvOptions": {"a": {"type": "vectorCodedSource"}}}, "type", "runs code"),
        ({"system/controlDict": {"endTime": 5}}, "endTime", "cannot be set"),
        ({"system/controlDict": {"libs": ["forces"]}}, "libs", "cannot be set"),
        ({"system/controlDict": {"maxCo": "fast"}}, "maxCo", "a number above 0"),
        ({"system/fvSolution": {"cache": {}}}, "cache", "cannot be set"),
        ({"system/fvSolution": {"SIMPLE": {"residualControl": {}}}}, "Control", "itself watches"),
        ({"system/fvSchemes": {"divScheme": {}}}, "divScheme", "did you mean 'divSchemes'"),
        ({"system/fvSchemes": {"ddtSchemes": {"default": "steadyState"}}}, "default", "flow.model"),
        ({"system/fvSchemes": {"divSchemes": {"div(phi": None}}}, "div(phi", "in quotes"),
        ({"constant/transportProperties": {"nu": 1}}, "Properties", "flow.reynolds"),
        ({"0/U": {}}, "0/U", "is not a key here"),
        ([UPWIND, {"name": "b"}], "openfoam[1].name", "is missing"),
        ([{"name": "a"}, {"name": "b"}], "openfoam[2]", "the name or the entries of 'a'"),
    ],
)
def test_what_is_refused(entries, key, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as refused:
        cases(entries)
    assert refused.value.key.startswith("openfoam") and refused.value.key.endswith(key)


@pytest.mark.parametrize("typed", ["0.7", "0,7", " 7e-1"])
def test_a_number_in_quotes_is_that_number(typed):
    def name(value):
        return cases({"system/controlDict": {"maxCo": value}})[0].name

    assert name(typed) == name(0.7)


def test_a_scheme_that_nothing_uses_is_warned_of():
    with pytest.warns(UserWarning, match=r"no term div\(phi,u\)"):
        cases({"system/fvSchemes": {"divSchemes": {"div(phi,u)": "Gauss upwind"}}})


def test_any_text_that_is_accepted_stays_one_entry():
    draw, accepted = random.Random(0), 0
    pieces = [*'#$;{}()[]"/*\\\n <>~', *["Gauss", "linear", " ", "0.5", "U"] * 6]
    for _ in range(400):
        text = "".join(draw.choices(pieces, k=4))
        try:
            (case,) = cases({"system/fvSchemes": {"gradSchemes": {"default": text}}})
        except InputError:
            continue
        accepted += 1
        written = render(case.own_entries["system/fvSchemes"]["gradSchemes"]).decode()
        assert re.fullmatch(r"default [^#$;{}/\\\n<]+;\n", written)
        assert written.count('"') % 2 == 0
    assert 40 < accepted < 360


def test_a_power_law_of_one_is_the_newtonian_case():
    (plain,), (one, thinning) = cases(), cases(power_law_index=[1, 0.5])
    assert plain.name == one.name != thinning.name
    assert [case.columns().get("power_law_index") for case in (plain, one)] == [None, 1]


@pytest.mark.parametrize(
    "flow", [{"reynolds": 100}, {"model": "resolved"}, {"model": "k-omega-sst"}]
)
def test_a_power_law_fluid_needs_steady_flow_at_its_apparent_viscosity(flow):
    # The onset of this plate is Re 156, and at n = 0.5 the apparent viscosity is 12^-0.5 of K's.
    with pytest.raises(InputError, match=r"flow\.power_law_index: .*keep to Re 45 "):
        cases(surface=PLATE, power_law_index=0.5, **flow)


def test_a_share_needs_a_tracer():
    with pytest.raises(InputError, match=r"flow\.tracer_share: .*add 'schmidt'"):
        cases(tracer_share=0.3)

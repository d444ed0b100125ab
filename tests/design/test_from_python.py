"""Objects in place of files, results as mappings, and calls from several threads."""

import json
import pickle
import random
import warnings
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pint
import pytest
from example_files import ROOT, example
from pytest import approx

import corruflow
from corruflow import InputError
from corruflow.geometry import Chevron
from corruflow.inputs.measurements import read_measurements
from corruflow.models import condensation
from corruflow.models.evidence.chosen import ChosenLaw
from corruflow.models.laws import Point

pytestmark = pytest.mark.filterwarnings("ignore::corruflow.errors.RangeWarning")

EXAMPLES = ROOT / "studies" / "exchangers"
PLATE = Chevron(angle=55, depth=2.2e-3, pitch=6e-3)


@pytest.fixture(scope="module")
def q():
    return pint.UnitRegistry().Quantity


@pytest.fixture(scope="module")
def measured():
    reynolds = np.geomspace(100, 5000, 12)
    nusselt = 0.3 * reynolds**0.7 * 5 ** (1 / 3)
    return pd.DataFrame({"Re": reynolds, "Pr": 5, "f Darcy": 10 * reynolds**-0.15, "Nu": nusselt})


def test_objects_and_quantities_give_what_their_text_does(q):
    objects = example(
        surface=PLATE,
        law=corruflow.published_law("martin"),
        plates=np.int64(41),
        plate={"length": q(47.6, "cm"), "conductivity": q(0.015, "kW/(m*K)")},
        hot={"flow": q(2.88, "t/h"), "inlet": q(158, "degF"), "fouling": q(2e-5, "m**2*K/W")},
        cold={"flow": q(1, "l/s"), "inlet": q(288.15, "K"), "viscosity": q(0.75, "cP")},
    )
    assert dict(corruflow.rate(objects)) == approx(dict(corruflow.rate(example())))
    with pytest.raises(InputError, match=r"hot\.flow: .* a mass flow"):
        corruflow.rate(example(hot={"flow": q(3, "m")}))


def test_a_law_takes_quantities(q):
    law = corruflow.load_law("atlas")
    given = law(reynolds=300, angle=q(55, "deg"), depth=q(2.2, "mm"), pitch=q(0.6, "cm"))
    assert given == approx(law(reynolds=300, angle=55, depth=2.2e-3, pitch=6e-3))


def test_fitted_laws_go_into_a_rating_in_every_form(measured, tmp_path):
    measured.to_csv(tmp_path / "table.csv", index=False)
    fits = corruflow.fit(measured)
    (file := tmp_path / "fits.json").write_text(json.dumps(fits))
    assert corruflow.load_law(fits)(1000) == approx(10 * 1000**-0.15, 1e-3)
    friction, nusselt = (
        corruflow.load_law(fits, quantity=q) for q in ("friction_fanning", "nusselt")
    )
    expected = corruflow.rate(example(law=str(file)))
    for law in (file, fits, {"friction": friction, "nusselt": nusselt}):
        assert dict(corruflow.rate(example(law=law))) == approx(dict(expected))
    alone = corruflow.rate(example(law=nusselt))
    assert (alone["hot_friction_law"], alone["hot_nusselt_law"]) == ("atlas", nusselt.name)
    with pytest.raises(InputError, match="gives nusselt"):
        corruflow.rate(example(law={"friction": nusselt}))
    by_frame, by_file = (
        corruflow.rate(example(law={"measurements": table}))
        for table in (measured, tmp_path / "table.csv")
    )
    assert dict(by_frame) == approx(dict(by_file)) and by_frame.title.endswith("calibrated")


def test_a_calibrated_atlas_still_tells_of_its_power_of_prandtl(measured):
    viscous = {"viscosity": "2.5 mPa s"}
    rated = corruflow.rate(example(law={"measurements": measured}, hot=viscous, cold=viscous))
    assert any("rests on a power of Pr" in note for note in rated.notes)


def test_readings_and_properties_may_be_dataframes():
    rig, table = EXAMPLES / "plate-rig.yaml", EXAMPLES / "plate-rig.csv"
    frame = pd.read_csv(table, comment="#")
    reduced = corruflow.reduce(rig, frame.set_index("run"))
    expected = corruflow.reduce(rig, table).table
    pd.testing.assert_frame_equal(reduced.table.drop(columns="row"), expected.drop(columns="row"))
    assert {law["quantity"] for law in corruflow.fit(reduced)["laws"]} >= {"nusselt"}
    frame.loc[2, "hot flow (g/s)"] = -1
    with pytest.raises(InputError, match=r"the DataFrame: row 4, column 'hot flow"):
        corruflow.reduce(rig, frame)
    oil = pd.DataFrame({"T (°C)": [10, 100], "viscosity (cSt)": [20.0, 3.0]})
    first, second = (
        corruflow.rate(example(hot={"viscosity": given}))["duty_W"]
        for given in (oil, {"10 °C": "20 cSt", "100 °C": "3 cSt"})
    )
    assert first == second


def test_a_result_is_a_mapping_that_shows_itself():
    result = corruflow.rate(example(hot={"fluid": "<script>oil"}))
    assert isinstance(result, Mapping) and "duty_W" in result and result.get("absent") is None
    assert list(result.values()) == list(result.values.values()) == [result[k] for k in result]
    assert pickle.loads(pickle.dumps(result)) == result
    assert len(repr(result)) < 120 and "41 plates" in repr(result)
    page = result._repr_html_()
    assert "&lt;script&gt;oil" in page and "<script>" not in page
    low, high = result.intervals["duty_W"]
    assert 0 < result["duty_W"] - low < high - result["duty_W"]
    assert high - result["duty_W"] == approx(result.uncertainties["duty_W"])
    assert json.loads(result.as_json())["intervals"]["duty_W"] == [low, high]


WRONG = [
    None,
    True,
    3.5,
    1j,
    b"x",
    object(),
    {1, 2},
    [[]],
    {1: 2},
    len,
    np.eye(2),
    pd.DataFrame(),
    PLATE,
]


def test_a_wrong_argument_is_an_input_error():
    pack, result = example(), corruflow.rate(example())
    calls = [
        corruflow.rate, corruflow.size, corruflow.fit, corruflow.load_law, corruflow.published_law,
        corruflow.Law, result.write_table, result.write_plot, result.write_report,
        lambda x: result.as_text(units=x),
        lambda x: corruflow.reduce(EXAMPLES / "plate-rig.yaml", x),
        lambda x: corruflow.rate(pack, points=0 if x is None else x),
        lambda x: corruflow.size(pack, verify=0 if x is None else x),
        lambda x: corruflow.load_law("atlas", quantity=0 if x is None else x),
        lambda x: corruflow.published_law("martin").nusselt(x, x, "five"),
    ]  # fmt: skip
    for call in calls:
        for wrong in WRONG:
            with pytest.raises(InputError):
                call(wrong)


@pytest.mark.parametrize("name", ["plate-pack", "plate-fin-core"])
def test_a_wrong_value_of_any_key_is_an_input_error(name):
    data, rng = example(name), random.Random(name)
    places = [(key,) for key in data] + [("law", "friction"), ("law", "measurements")]
    places += [(key, inner) for key, own in data.items() if isinstance(own, dict) for inner in own]
    for place in places:
        for wrong in rng.sample(WRONG[3:-1], 2):
            value = {place[1]: wrong} if place[1:] else wrong
            outer = data.get(place[0])
            changed = outer | value if place[1:] and isinstance(outer, dict) else value
            if place[-1] == "fluid" and isinstance(wrong, bytes):
                continue  # pydantic takes bytes for text, and this fluid's name is only a label
            with pytest.raises(InputError):
                corruflow.rate(data | {place[0]: changed})


def test_threads_keep_their_warnings_apart():
    flows = ["0.8 kg/s", "0.02 kg/s", "0.05 kg/s"] * 4
    jobs = [example(plates=11, hot={"flow": flow}) for flow in flows]
    alone = [corruflow.rate(job).warnings for job in jobs[:3]]
    assert len(set(alone)) == 3
    filters = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert [result.warnings for result in pool.map(corruflow.rate, jobs)] == alone * 4
    assert warnings.filters == filters


@pytest.mark.parametrize("quantity", ["friction_darcy", "nusselt"])
def test_a_law_of_single_points_is_the_law_of_arrays(quantity):
    rng, law = random.Random(1), ChosenLaw(corruflow.load_law("atlas", quantity=quantity), quantity)
    for _ in range(8):
        plate = replace(PLATE, angle=rng.uniform(25, 70), profile=rng.choice(["sine", "trapezoid"]))
        reynolds, prandtl = 10 ** rng.uniform(0, 4), 10 ** rng.uniform(0, 2)
        whole = law(Point(plate, np.array([reynolds]), np.array([prandtl]), 0.1))
        assert law(Point(plate, reynolds, prandtl, 0.1)) == approx(whole[0], rel=1e-12)


def test_fit_takes_what_run_returns():
    file = next((ROOT / "tests" / "workflows").rglob("format-1/**/results.csv"))
    frame = pd.read_csv(file)
    pd.testing.assert_frame_equal(read_measurements(frame), read_measurements(file))
    assert corruflow.fit(frame)["rows"] == corruflow.fit(file)["rows"]


def test_the_condensation_models_refuse_a_wrong_type(q):
    for wrong in ("5 mm", [1.0, 2.0], q(5, "mm")):
        with pytest.raises(InputError, match=r"diameter: is .* one plain number"):
            condensation.Tubes(diameter=wrong, length=1)
        with pytest.raises(InputError, match=r"density: is .* one plain number"):
            condensation.Fluid(density=wrong)

import json
import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright
from pytest import approx

import corruflow
from corruflow.cli import main
from corruflow.design.output.sheet import figure
from corruflow.inputs.mapping import read_mapping
from corruflow.models.uncertainty import Sides

pytestmark = pytest.mark.filterwarnings("ignore::corruflow.errors.RangeWarning")

PACK = Path(__file__).parents[2] / "studies" / "exchangers" / "plate-pack.yaml"


@pytest.fixture
def slow(tmp_path):
    """A pack whose hot side lies below its law's range."""
    path = tmp_path / "slow.yaml"
    path.write_text(PACK.read_text(encoding="utf-8").replace("0.8 kg/s", "0.08 kg/s"), "utf-8")
    return path


@pytest.mark.parametrize(
    ("value", "uncertainty", "text"),
    [
        (133759.5, 9400, "134000 ± 9000"),
        (4.164, 0.24, "4.16 ± 0.24"),
        (0.51544, 0.0002, "0.515"),
        (-0.04, 5, "0 ± 5"),
        (0.0, 0.07, "0.00 ± 0.07"),
        (41, 3, "41"),
        (4.66, Sides(1.5, 4.4), "4.7 +4.4/-1.5"),
        (4.66, Sides(0.4, 0.5), "4.7 ± 0.5"),
        (0.0, Sides(0, 0.7), "0.00 +0.70/-0.00"),
    ],
)
def test_only_the_digits_that_the_uncertainty_allows(value, uncertainty, text):
    assert figure(value, uncertainty) == text


def test_the_text_is_a_datasheet_in_either_units_and_json_stays_si(slow, capsys):
    def printed(*options):
        assert main(["rate", str(slow), *options]) == 0
        return capsys.readouterr().out

    def row(text, label):
        return re.split(r"  +", re.search(rf"(?m)^  {label}  +(.*)", text)[1])

    metric, american = printed(), printed("--units", "US")
    answer = json.loads(printed("--json", "--units", "us"))
    assert list(answer) == [
        "format",
        "title",
        "values",
        "uncertainties",
        "intervals",
        "warnings",
        "notes",
        "table",
    ]
    assert metric.startswith("warning: hot side")
    assert row(metric, "Inlet temperature") == ["°C", "70", "15"]
    assert row(american, "Inlet temperature") == ["°F", "158", "59"]
    for text, label, name, unit, size in (  # the sizes of NIST Special Publication 811
        (metric, "Duty", "duty_W", "kW", 1000),
        (metric, "Pressure drop", "hot_pressure_drop_Pa", "kPa", 1000),
        (american, "Duty", "duty_W", "Btu/h", 0.2930711),
        (american, "Pressure drop", "hot_pressure_drop_Pa", "psi", 6894.757),
        (american, "Overall coefficient U", "U_W_m2K", "Btu/(h ft² °F)", 5.678263),
    ):
        value, spread = (answer[part].get(name, 0) / size for part in ("values", "uncertainties"))
        printed_unit, figures = row(text, label)[:2]
        shown, *ends = map(float, re.findall(r"[\d.]+", figures))
        assert printed_unit == unit and shown == approx(value, abs=max(spread / 5, value / 200))
        assert max(ends, default=0) == approx(spread, rel=0.2, abs=value / 200)


def test_the_profiles_join_the_inlets_to_the_outlets_through_every_pass():
    data = read_mapping(PACK)
    result = corruflow.rate(data | {"hot": data["hot"] | {"passes": 2}})
    for side, start in (("hot", 0), ("cold", 1)):
        x, temperatures = result.profile.curves[side]
        assert (x[0], temperatures[0]) == approx((start, result[f"{side}_inlet_C"]))
        assert temperatures[-1] == approx(result[f"{side}_outlet_C"], abs=1e-3)


@pytest.mark.external
def test_the_report_is_one_offline_page_on_which_text_stays_text(slow, tmp_path):
    data, name = read_mapping(slow), "<img src=x>"
    data["cold"] |= {"fluid": name, "density": "1 kg/l", "viscosity": "1 cP"}
    data["cold"] |= {"conductivity": "0.6 W/m K", "heat_capacity": "4 kJ/kg K"}
    corruflow.rate(data).write_report(tmp_path / "sheet.html", units="us")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_context(offline=True).new_page()
        page.goto((tmp_path / "sheet.html").as_uri())
        assert page.locator("h2").first.inner_text() == "Warnings"
        assert page.locator("img, script, link").count() == 0 and name in page.inner_text("body")
        assert page.locator(".graph polyline").count() == 4
        assert "Temperature (°F)" in page.locator(".graph").text_content()
        [outside] = page.locator(".ranges tr:has(.outside)").all_inner_texts()
        assert outside.startswith("hot") and "Re" in outside
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 1

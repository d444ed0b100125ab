import json

import numpy as np
import pandas as pd
import pytest
from example_files import ROOT, example
from pytest import approx

import corruflow
from corruflow import InputError
from corruflow.cli import main
from corruflow.inputs.mapping import read_mapping

pytestmark = pytest.mark.filterwarnings("ignore::corruflow.errors.RangeWarning")

PACK = read_mapping(ROOT / "studies" / "exchangers" / "plate-pack.yaml")
HEADINGS = ["hot flow (kg/s)", "hot in (°C)", "cold flow (l/min)", "cold in (°C)"]


def points(count):
    values = np.random.default_rng(3).uniform((0.3, 50, 20, 5), (1.2, 90, 80, 30), (count, 4))
    return pd.DataFrame(values.round(3), columns=HEADINGS)


def single(data, row):
    hot = {"flow": f"{row[0]} kg/s", "inlet": f"{row[1]} °C"}
    cold = {"flow": f"{row[2]} l/min", "inlet": f"{row[3]} °C"}
    return corruflow.rate(data | {"hot": data["hot"] | hot, "cold": data["cold"] | cold})


@pytest.mark.parametrize("data", [PACK, example("plate-fin-core")], ids=["pack", "core"])
def test_each_row_of_a_short_table_is_a_single_rating(data):
    table = corruflow.rate(data, points=points(2)).table
    for place, row in enumerate(points(2).to_numpy()):
        expected = single(data, row)
        assert {name: table[name][place] for name in expected} == approx(dict(expected))


def test_a_long_table_is_as_near_as_the_manual_says():
    table = corruflow.rate(PACK, points=points(60)).table
    for place in (0, 20, 40, 59):
        expected = single(PACK, points(60).to_numpy()[place])
        assert table["duty_W"][place] == approx(expected["duty_W"], rel=1e-3)
        for name in ("hot_pressure_drop_Pa", "cold_pressure_drop_Pa"):
            assert table[name][place] == approx(expected[name], rel=3e-3)


def test_what_the_table_leaves_out_is_the_files():
    rated = corruflow.rate(PACK, points=pd.DataFrame({"T cold in (°F)": [77], "Zeit": ["noon"]}))
    assert rated.table["duty_W"][0] == approx(single(PACK, (0.8, 70, 60, 25))["duty_W"])
    assert "'Zeit'. Only cold_in come from the table" in rated.warnings[0]
    bare = PACK | {"hot": {"fluid": "water", "inlet": "70 °C"}}
    with pytest.raises(InputError, match=r"hot\.flow: is missing; add it, or a column"):
        corruflow.rate(bare, points=points(1).drop(columns=HEADINGS[0]))


def test_a_point_that_cannot_be_rated_is_a_failed_row():
    rated = corruflow.rate(PACK, points=pd.DataFrame({"hot in (°C)": [70, 10, 130]}))
    assert rated.table["status"].tolist() == ["ok", "failed", "failed"]
    assert rated["failed_points"] == 2 and rated.warnings[0] == "rows 3-4 cannot be rated"
    assert "above the cold inlet" in rated.table["note"][1]
    with pytest.raises(InputError, match=r"row 2: cannot be rated, .* above the cold inlet"):
        corruflow.rate(PACK, points=pd.DataFrame({"hot in (°C)": [10]}))


def test_a_laws_range_is_checked_over_all_points():
    rated = corruflow.rate(PACK, points=pd.DataFrame({"hot flow (kg/s)": [0.8, 0.05, 0.7]}))
    assert any(text.startswith("hot side: martin (Nu and f): Re") for text in rated.warnings)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"speed": [1.0]}, "has no column 'hot_flow'"),
        ({"hot out (°C)": [40.0]}, "has none of the columns hot_flow"),
        ({"hot flow": [1.0]}, "row 2, column 'hot flow': .* with no unit"),
        ({"hot flow": ["1 kg/s", "60 l/min"]}, "nor can the whole column to m3/s"),
        ({"hot flow (kg/s)": [1.0, np.nan], "hot in (°C)": 60}, "row 3, .* give a number"),
    ],
)
def test_a_table_that_cannot_be_read_says_why(columns, message):
    with pytest.raises(InputError, match=message):
        corruflow.rate(PACK, points=pd.DataFrame(columns))


def test_the_command_rates_a_rigs_own_readings(tmp_path, capsys):
    folder = ROOT / "studies" / "exchangers"
    arguments = ["rate", str(folder / "plate-pack.yaml"), "--points", str(folder / "plate-rig.csv")]
    assert main([*arguments, "--json", "--table", str(tmp_path / "rated.csv")]) == 0
    rows = json.loads(capsys.readouterr().out)["table"]
    assert (rows[0]["run"], rows[0]["hot_flow_kg_s"]) == ("1", 0.01401)
    assert pd.read_csv(tmp_path / "rated.csv")["duty_W"][0] == approx(rows[0]["duty_W"])


def test_a_condensers_points():
    data = read_mapping(ROOT / "studies" / "condensers" / "plate.yaml") | {"steps": 12}
    table = pd.DataFrame({"vapour flow (g/s)": [4.0], "coolant flow (l/min)": 5, "T sat (°C)": 38})
    rated = corruflow.rate(data, points=table).table
    data["vapour"] |= {"mass_flux": None, "flow": "4 g/s", "saturation_temperature": "38 °C"}
    expected = corruflow.rate(data | {"coolant": data["coolant"] | {"flow": "5 l/min"}})
    assert {name: rated[name][0] for name in expected} == approx(dict(expected))

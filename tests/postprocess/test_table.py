"""The reader of results.csv, and which of its columns are dimensions."""

import numpy as np
import pandas as pd

from corruflow.files import read_json
from corruflow.inputs.tables.writer import write_csv
from corruflow.postprocess.fits import fit_results
from corruflow.postprocess.table import read_results
from corruflow.workflows import summary

RE = np.tile([5.0, 10, 20, 40], 4)
BASES = np.repeat([1e-3, 2e-3, 3e-3, 5e-3], 4)
LABELS = {"case": list("abcdefghijklmnop"), "kind": "absent", "domain": "cell", "status": "ok"}
TABLE = pd.DataFrame(
    LABELS | {"base_m": BASES, "reynolds": RE, "friction_fanning": BASES**0.3 * 100 / RE**0.9}
).assign(cells=range(16), mixing_length_m=RE)


def test_numbers_and_choices_come_back_exactly(tmp_path):
    table = TABLE.assign(kind="chevron", profile=["+45", "010"] * 8)
    write_csv(table, tmp_path / "results.csv")
    pd.testing.assert_frame_equal(read_results(tmp_path), table, check_exact=True)


def test_the_order_of_columns_does_not_decide_what_is_a_dimension():
    laws = fit_results(TABLE[TABLE.columns[::-1]])["laws"]
    assert laws == fit_results(TABLE)["laws"]
    assert laws[0]["form"] == "general" and laws[0]["valid"].keys() == {"reynolds", "base_m"}


def test_the_fits_step_needs_only_the_table(tmp_path):
    write_csv(TABLE, tmp_path / "results.csv")
    summary.write_fits(tmp_path)
    assert read_json(tmp_path / "fits.json") == fit_results(TABLE)

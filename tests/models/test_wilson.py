from functools import partial

import numpy as np
import pytest

from corruflow import InputError
from corruflow.models.exchangers import wilson


def test_a_fit_that_runs_out_of_steps_is_refused(monkeypatch):
    reynolds = np.geomspace(500, 5000, 8)
    resistance, films = 1e-4 + 4e-3 / (0.3 * reynolds**0.6), [(reynolds, np.full(8, 4e-3))]
    assert wilson.fit_wilson(resistance, films).values["exponent"] == pytest.approx(0.6)
    monkeypatch.setattr(wilson, "least_squares", partial(wilson.least_squares, max_nfev=2))
    with pytest.raises(InputError, match="did not converge; state the exponent"):
        wilson.fit_wilson(resistance, films)

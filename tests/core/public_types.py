"""The types that an editor sees through the lazy imports. mypy checks this; nothing runs it."""

from pathlib import Path
from typing import assert_type

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import corruflow
from corruflow import geometry


def studies() -> None:
    assert_type(corruflow.init("chevron"), str)
    assert_type(corruflow.run("study.yaml", out="out"), pd.DataFrame)
    assert_type(corruflow.mesh("study.yaml", out="out"), list[Path])
    assert_type(corruflow.status("out")["cases"][0]["seconds_left"], float | None)
    assert_type(corruflow.doctor()[0].required, bool)
    corruflow.run("study.yaml", out="out", cores="all")  # type: ignore[arg-type]


def laws() -> None:
    law = assert_type(corruflow.load_law("out"), corruflow.Law)
    assert_type(law(reynolds=50, angle=50), float)
    assert_type(law(reynolds=[10, 20], angle=50), NDArray[np.float64])
    assert_type(law.uncertainty(50), float)
    assert_type(corruflow.published_law("martin").quantities, tuple[str, ...])


def exchangers() -> None:
    assert_type(corruflow.rate("pack.yaml").warnings, tuple[str, ...])
    rated = corruflow.rate({"kind": "plate-pack"}, points=pd.DataFrame())
    assert_type(rated.intervals["duty_W"], tuple[float, float])
    assert_type(corruflow.size("duty.yaml", verify=Path("out")).table, pd.DataFrame | None)


def surfaces() -> None:
    plates = geometry.Chevron(angle=45, depth=2e-3, pitch=6e-3)
    assert_type(plates.period, float)
    assert_type(plates.cell(2, symmetric=True), geometry.Passage)
    geometry.Chevron(angle=45, depth="2 mm", pitch=6e-3)  # type: ignore[arg-type]

from dataclasses import replace

import pytest

from corruflow.files import read_json
from corruflow.geometry import Chevron
from corruflow.simulation import cost, progress
from corruflow.simulation.case import Case


def test_the_time_left_follows_the_pace_onto_a_grid_that_was_not_expected(tmp_path, monkeypatch):
    case = Case(surface=Chevron(angle=55, depth=2e-3, pitch=6e-3), reynolds=1000)
    assert cost.expected_levels(case, "resolved") == [2, 3, 4]
    case.folder(tmp_path).mkdir(parents=True)
    watched, clock = progress.Progress(case, "resolved", tmp_path, 1), [100.0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: clock[0])
    seconds = {level: cost.level_seconds(case, level, "resolved") for level in (2, 3, 4, 6)}
    watched.report(2, "flow", 0)
    clock[0] += 3 * (sum(seconds.values()) - seconds[6] / 2)  # three times as slow as estimated
    watched.report(6, "flow", 0.5)
    left = read_json(case.folder(tmp_path) / "progress.json")["seconds_left"]
    assert left == pytest.approx(3 * seconds[6] / 2, rel=0.05)


def test_the_estimate_counts_the_disturbance_and_a_steep_plates_further_grid():
    plate = Chevron(angle=55, depth=2e-3, pitch=6e-3)
    slow, near_onset = (cost.estimate(Case(surface=plate, reynolds=re)) for re in (50, 140))
    assert near_onset.seconds > 4 * slow.seconds
    loose = Case(surface=plate, reynolds=500, tolerance=0.25)
    assert cost.expected_levels(loose, "resolved") == [2, 3]
    steep = replace(loose, surface=replace(plate, angle=65))
    assert cost.expected_levels(steep, "resolved") == [2, 3, 4]

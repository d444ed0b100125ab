import copy
import math
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from corruflow import InputError
from corruflow.geometry.chevron import Chevron
from corruflow.geometry.domains import Band
from corruflow.inputs.study import load_study
from corruflow.simulation.case import Case

CHEVRON = {"kind": "chevron", "angle": 55, "depth": "2 mm", "pitch": "6 mm"}
FIN = {"kind": "plain-fin", "plate_spacing": "6 mm", "pitch": "1.5 mm", "thickness": "0.2 mm"}
STRIP = {"kind": "strip", "length": "60 mm", "width": "30 mm"}
POINTS = [[0, 0], [1, 1], [2, 2], [3, 2], [5, 1], [6, 0]]


def study(changes):
    content = {"surface": dict(CHEVRON), "flow": {"reynolds": 10}}
    for path, value in copy.deepcopy(changes).items():
        section, _, key = path.rpartition(".")
        (content.setdefault(section, {}) if section else content)[key] = value
    return content


def cases(changes):
    return load_study(study(changes)).cases


def test_an_enlargement_factor_is_read_as_the_pitch_that_gives_it():
    keys = {"surface.pitch": None, "surface.enlargement_factor": [1.15, 1.25]}
    found = cases(keys | {"surface.profile": ["sine", "trapezoid"]})
    assert sorted(case.surface.enlargement for case in found) == pytest.approx(
        [1.15, 1.15, 1.25, 1.25]
    )
    assert cases({"surface.enlargement_factor": 1.24}) == cases({})
    with pytest.raises(InputError, match=r"surface\.pitch: is missing"):
        cases({"surface.pitch": None})


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.floats(15, 75), st.integers(2, 40), st.sampled_from([0.1, 0.5, 0.79]))
def test_whole_rows_are_the_case_of_that_width_and_are_meshed_whole(angle, rows, spot):
    bare = Chevron(angle=angle, depth=0.002, pitch=0.006)
    spot *= min(bare.cell_length, bare.period, 2 * bare.span)
    keys = {"surface.angle": angle, "surface.contact_diameter": f"{spot} m"}
    (case,) = cases(keys | {"domain": {"kind": "band", "rows": rows}})
    width = rows * 0.006 / (2 * math.cos(math.radians(case.surface.angle)))
    assert case.domain.width == pytest.approx(width, rel=1e-10)
    (same,) = cases(keys | {"domain": {"kind": "band", "width": f"{case.domain.width} m"}})
    assert (same.name, same.columns()["rows"]) == (case.name, rows)
    meshed = case.surface._lattice.rows(case.domain)
    assert [row.width / case.surface.span for row in meshed] == pytest.approx([1] * rows)


def test_rows_are_swept_in_fractions_and_sampled_whole():
    def rows(value, **more):
        found = cases({"domain": {"kind": "strip", "length": "60 mm", "rows": value}} | more)
        return sorted(case.columns()["rows"] for case in found)

    assert rows([2, {"from": 3, "to": 4, "count": 3}]) == [2, 3, 3.5, 4]
    assert rows({"from": 3, "to": 6}, sample={"count": 16}) == [3, 4, 5, 6]
    assert len(rows({"from": 3, "to": 3.5}, sample={"count": 16})) == 16


@pytest.mark.parametrize(
    ("surface", "keys", "message"),
    [
        (CHEVRON, {"rows": 3, "width": "20 mm"}, r"domain\.rows: and 'width' .* keep one"),
        (CHEVRON, {}, r"domain\.width: is missing.*or 'rows'"),
        (CHEVRON, {"rows": 1.5}, r"domain\.rows: is 1.5; it must be from 2 to"),
        (FIN, {"rows": 3}, r"domain\.rows: counts contacts.*give 'width'"),
    ],
)
def test_rows_that_give_no_width_are_refused(surface, keys, message):
    with pytest.raises(InputError, match=message):
        cases({"surface": surface, "domain": {"kind": "band"} | keys})


def test_a_file_gives_its_cases_and_settings(tmp_path):
    (tmp_path / "rig.csv").write_text("Re,friction_darcy\n10,30\n20,16\n")
    (tmp_path / "s.yaml").write_text(
        "Format: 1\ntitle: 2024\nkeep: Results\nranks: 2\nmeasurements: rig.csv\n"
        "surface: {Kind: Chevron, angle: 55°, depth: 2,2 mm, pitch: 0.25 in}\n"
        "domain: {kind: band, width: 5 cm, sides: wall and symmetry}\n"
        "flow: {reynolds: [010, 1e2], prandtl: [5, 0.7, 5.0], model: k-omega-SST, max_passes: 50}\n"
        "mesh: {tolerance: 1 %, unsteady_tolerance: 0.05, max_cells: 1e6}\n"
    )
    loaded = load_study(tmp_path / "s.yaml")
    assert loaded.cases == tuple(
        Case(
            surface=Chevron(angle=55, depth=0.0022, pitch=0.00635),
            domain=Band(width=0.05, sides="wall-and-symmetry"),
            reynolds=reynolds,
            prandtl=(5, 0.7),
            model="k-omega-sst",
            max_passes=50,
            tolerance=0.01,
            unsteady_tolerance=0.05,
            max_cells=1_000_000,
        )
        for reynolds in (10, 100)
    )
    assert (loaded.title, loaded.keep, loaded.ranks) == ("2024", "results", 2)
    assert (loaded.measurements.name, loaded.source) == ("rig.csv", tmp_path / "s.yaml")
    assert loaded.measurements.content == (tmp_path / "rig.csv").read_bytes()


@pytest.mark.parametrize(
    ("sweep", "values"),
    [
        ({"from": 1, "to": 1000, "count": 4, "spacing": "log"}, [1, 10, 100, 1000]),
        ({"from": 0.1, "to": 0.4, "count": 4}, [0.1, 0.2, 0.3, 0.4]),
        ([5, {"from": 15, "to": 5, "count": 3}, "5,0"], [5, 15, 10]),
        (np.array([1.0, 2.0]), [1, 2]),
        (range(1, 3), [1, 2]),
    ],
)
def test_sweeps_give_round_values_once_each(sweep, values):
    assert [case.reynolds for case in cases({"flow.reynolds": sweep})] == values


def test_lists_multiply_and_a_repeat_in_other_units_counts_once():
    swept = {"surface.angle": [30, "30 deg", 60], "surface.depth": ["2.2 mm", "0.22 cm", "3 mm"]}
    found = cases(swept | {"mesh.resolution": ["coarse", "fine"], "flow.prandtl": [1, 2, 3]})
    assert len(found) == len({case.name for case in found}) == 8


def test_surfaces_and_domains_may_be_lists_with_sweeps_of_their_own():
    found = cases(
        {
            "surface": [CHEVRON | {"angle": [30, 55]}, FIN, CHEVRON],
            "domain": {"kind": ["cell", "band"], "width": ["30 mm", "40 mm"]},
        }
    )
    assert [case.surface.kind for case in found] == ["chevron"] * 6 + ["plain-fin"] * 3
    assert [getattr(case.domain, "width", None) for case in found[6:]] == [None, 0.03, 0.04]


def test_a_profile_reads_alike_from_points_and_from_a_table(tmp_path):
    table = tmp_path / "scan.csv"
    table.write_text("x (mm);z (µm)\n" + "".join(f"{x},0;{z * 1000}\n" for x, z in POINTS))
    profiles = ["Trapezoid", {"points": POINTS, "unit": "mm"}, {"table": str(table)}]
    named, measured = cases({"surface.profile": profiles})
    assert named.surface.profile == "trapezoid"
    assert sorted(z for _, z in measured.surface.profile) == [0, 0.5, 0.5, 1, 1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"surface.angle": 0}, "surface.angle: is 0; it must be from 15 to 75"),
        ({"surface.angle": [45, 90]}, "surface.angle: is 90"),
        ({"surface.angle": True}, "surface.angle: is true"),
        ({"surface.angle": math.nan}, "surface.angle: is nan; it must be finite"),
        ({"surface.angle": "30 45"}, "surface.angle: is '30 45'; it must be one number"),
        ({"surface.angle": []}, "surface.angle: is an empty list"),
        ({"surface.angle": [[30]]}, "surface.angle: is a list"),
        ({"surface.depth": 2}, "surface.depth: is 2; a length needs its unit, as in 2 mm"),
        ({"surface.depth": "-2 mm"}, "surface.depth: is -2 mm"),
        ({"surface.depth": "1e-200 m"}, "surface.depth: is '1e-200 m'; it must be from 1 nm"),
        ({"surface.depth": None}, "surface.depth: is missing"),
        ({"surface.pitch": ["6 mm", "3 mm"]}, "(at pitch 3 mm)"),
        ({"surface.contact_diameter": "7 mm"}, "surface.contact_diameter: is 7 mm"),
        ({"surface.dept": "2 mm"}, "surface.dept: is not a key here; did you mean 'depth'?"),
        ({"surface.Depth": "2 mm"}, "surface.depth: is given twice"),
        ({"surface.kind": "chevon"}, "surface.kind: is 'chevon'; did you mean 'chevron'?"),
        ({"surface.profile": {"points": POINTS[:3]}}, "surface.profile: needs at least 5"),
        ({"surface.profile": {"table": "none.csv"}}, "surface.profile.table: is 'none.csv'"),
        ({"surface": [CHEVRON, FIN | {"thickness": "2 mm"}]}, "surface[2].thickness: is 2 mm"),
        ({"domain.width": "30 mm"}, "domain.kind: is missing"),
        ({"domain": {"kind": "band", "width": "1 mm"}}, "domain.width: is 1 mm"),
        ({"domain": STRIP | {"length": "900 m"}}, "the limit is 20,000,000"),
        ({"flow": 100}, "flow: is 100; it must hold keys"),
        ({"flow.reynolds": 0}, "flow.reynolds: is 0"),
        ({"flow.reynolds": ".inf"}, "flow.reynolds: is '.inf'"),
        ({"flow.reynolds": "1,000"}, "write 1000 or 1.000"),
        ({"flow.reynolds": {"from": 1, "to": 9}}, "flow.reynolds.count: is missing"),
        ({"flow.reynolds": {"from": 1, "to": 9, "count": 2.5}}, "count: is 2.5"),
        ({"flow.reynolds": {"from": 1, "to": 9, "count": 10**12}}, "from 2 to 250000"),
        ({"flow.prandtl": 0.01}, "flow.prandtl: is 0.01; it must be from 0.7 to 1000"),
        (
            {"flow.prandtl": [5, 300], "flow.reynolds": [10, 2000]},
            "flow.prandtl: is 300, and above 100 it needs steady laminar flow, but Re 2000",
        ),
        ({"flow.schmidt": 10}, "flow.schmidt: needs an inlet"),
        ({"flow.tracer": "upper-lower", "domain": STRIP}, "flow.tracer: applies only with"),
        ({"mesh.tolerance": 0.5}, "mesh.tolerance: is 0.5; write it as a percentage"),
        ({"mesh.tolerance": "1 %", "mesh.resolution": "fine"}, "mesh.resolution: fixes the grid"),
        ({"mesh.max_cells": 10}, "mesh.max_cells"),
        ({"format": 2, "new_key": 1}, "format: is 2, but this corruflow reads format 1"),
        ({"ranks": 0}, "ranks: is 0"),
        ({"keep": "no"}, "keep: is 'no'"),
        ({"measurements": "none.csv"}, "measurements: is 'none.csv'; there is no such file"),
        ({"sample.count": 8}, "sample: has nothing to sample"),
    ],
)
def test_bad_input_names_the_key_the_value_and_the_remedy(changes, message):
    with pytest.raises(InputError) as caught:
        cases(changes)
    assert message in str(caught.value)


def test_a_bad_cell_of_the_measurements_is_found_before_any_work(tmp_path):
    (tmp_path / "rig.csv").write_text("Re,friction_darcy\n10,30\n20,oops\n")
    with pytest.raises(InputError, match=r"measurements: .*rig\.csv: row 3"):
        cases({"measurements": str(tmp_path / "rig.csv")})


def test_a_runaway_sweep_is_refused_before_its_values_are_made():
    wide = {"from": 20, "to": 70, "count": 200_000}
    cases({})
    tracemalloc.start()
    with pytest.raises(InputError, match=r"40,000,000,000 cases.*surface\.angle has 200,000"):
        cases({"surface.angle": wide, "flow.reynolds": wide})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1_000_000


def test_a_hundred_thousand_cases_are_allowed():
    sweeps = {"surface.angle": {"from": 20, "to": 70, "count": 100}, "flow.prandtl": [1, 2, 3]}
    assert len(cases(sweeps | {"flow.reynolds": range(1, 1001)})) == 100_000


def test_reading_a_study_loads_no_heavy_library():
    script = f"import sys, corruflow.inputs.study as s; s.load_study({study({})})"
    script += "; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"pandas", "pint", "scipy", "gmsh", "pyvista", "snakemake"} & set(loaded)


SAMPLED = {
    "surface.angle": {"from": 30, "to": 62},
    "flow.reynolds": {"from": 1, "to": 2**16, "spacing": "log"},
}


def sampled(method, count, seed=7, changes=None):
    sample = {"sample": {"method": method, "count": count, "seed": seed}}
    found = cases(SAMPLED | sample | (changes or {}))
    return [(case.surface.angle, case.reynolds) for case in found]


@pytest.mark.parametrize("method", ["sobol", "latin-hypercube"])
def test_a_sample_puts_one_point_in_each_slice_of_each_range(method):
    points = sampled(method, 16)
    assert sorted(int((angle - 30) / 2) for angle, _ in points) == list(range(16))
    assert sorted(int(math.log2(reynolds)) for _, reynolds in points) == list(range(16))
    assert not set(points) & set(sampled(method, 16, seed=8))


def test_samples_never_change_between_releases():
    assert sampled("sobol", 3) == [
        (40.3626485, 5.32797303),
        (56.3626485, 1363.9611),
        (48.3626485, 85.2475685),
    ]
    assert sampled("latin-hypercube", 3) == [
        (41.4393204, 8076.10329),
        (35.7160747, 1.29465012),
        (55.2340151, 56.3809574),
    ]


def test_a_longer_sobol_sample_keeps_the_points_of_a_shorter():
    assert sampled("sobol", 20)[:5] == sampled("sobol", 5)


def test_lists_multiply_a_sample():
    points = sampled("sobol", 4, changes={"surface.depth": ["2 mm", "3 mm"]})
    assert points == 2 * sampled("sobol", 4)


def test_impossible_samples_are_left_out_aloud_unless_they_are_most():
    with pytest.warns(UserWarning, match=r"4 of 16 sampled geometries.*surface\.angle"):
        points = sampled("sobol", 16, changes={"surface.angle": {"from": 45, "to": 85}})
    assert len(points) == 12
    with pytest.raises(InputError, match=r"surface\.angle.*narrow the ranges"):
        sampled("sobol", 16, changes={"surface.angle": {"from": 70, "to": 90}})


WORDS = ["from", "to", "count", "kind", "points", "table", "band", "2 mm", "0 mm", "5 %", "\0"]
ANYTHING = st.recursive(
    st.one_of(st.none(), st.booleans(), st.integers(-5, 99), st.floats(), st.sampled_from(WORDS)),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS), inner),
    max_leaves=6,
)
PLACES = [
    *("surface", "domain", "flow", "mesh", "sample", "title", "ranks", "measurements", "format"),
    *("surface.kind", "surface.angle", "surface.depth", "surface.profile", "domain.kind"),
    *("flow.reynolds", "flow.prandtl", "flow.model", "mesh.tolerance", "mesh.max_cells"),
]


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.sampled_from(PLACES), ANYTHING)
def test_any_value_anywhere_gives_cases_or_a_message_with_a_key(place, value):
    try:
        found = cases({place: value})
    except InputError as error:
        assert error.key
    else:
        assert found
        assert all(Case.from_json(case.to_json()).name == case.name for case in found)

import json
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

from corruflow import InputError, RangeWarning
from corruflow.models.exchangers.checks import check_stated
from corruflow.models.properties import Fluid, coolprop
from corruflow.models.properties.metals import metal_conductivity
from corruflow.models.properties.substances import Liquid
from corruflow.models.properties.tables import Kinematic, Tabulated


def test_water_at_20_degrees():
    water = Fluid(name="WATER").at(293.15)
    assert (water.density, water.viscosity, water.prandtl) == approx((998.2, 1.0016e-3, 7.0), 2e-3)


def test_a_stated_property_replaces_only_itself():
    water = Fluid(name="water", heat_capacity=4000)
    assert water.mean_heat_capacity(290, 330) == 4000
    assert water.at(293.15).density == approx(998.2, 1e-4)


def test_mean_heat_capacity_follows_the_enthalpy_through_a_peak():
    carbon_dioxide = Fluid(name="CO2", pressure=8e6)
    assert carbon_dioxide.look_up("heat_capacity", 308) > 25_000
    assert 5000 < carbon_dioxide.mean_heat_capacity(293, 323) < 7000


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Fluid(name="watr").at(300), "did you mean 'Water'"),
        (lambda: Fluid(name="INCOMP::nothing").at(300), "brine"),
        (lambda: Fluid(name="water").check_single_phase(350, 380), "changes phase at 99.97"),
        (lambda: Fluid(name="water").check_single_phase(400, 380), "is a gas"),
        (lambda: Fluid(name="water").at(260), "frozen"),
        (lambda: Fluid(name="INCOMP::MEG-30%").at(250), "frozen"),
        (lambda: Fluid(density=1000).at(300), "viscosity: is missing"),
        (lambda: Fluid(density=-1), "above 0"),
    ],
)
def test_what_cannot_be_looked_up_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_water_under_pressure_stays_liquid():
    water = Fluid(name="water", pressure=5e5)
    water.check_single_phase(400, 380)
    assert water.at(400).density == approx(937.6, 1e-3)


def test_water_is_liquid_at_0_degrees():
    water = Fluid(name="water")
    water.check_single_phase(273.15, 300)
    assert water.at(273.15).viscosity == approx(1.792e-3, 1e-3)  # IAPWS 2008


@pytest.mark.parametrize(
    ("names", "code"),
    [
        (
            "propylene glycol 30 %|30% PG|MPG-30%|30 wt% Propylene Glycol in water",
            "INCOMP::MPG-30%",
        ),
        ("ethylene glycol 37,5 %|MEG37.5%|incomp::meg[0.375]", "INCOMP::MEG-37.5%"),
        ("ethylene glycol 40 % by volume|EG 40 vol%|40 % v/v MEG", "INCOMP::AEG-40%"),
        ("water/ethylene glycol 50/50", "INCOMP::MEG-50%"),
        ("CaCl₂ 25 %|calcium chloride brine 25%", "INCOMP::MCA-25%"),
        ("seawater|Sea water|seawater 35 g/kg", "INCOMP::MITSW-3.5%"),
        ("ethanol|ethanol 100 %", "Ethanol"),
        ("Therminol 66", "INCOMP::T66"),
        ("chilled water|H₂O", "Water"),
    ],
)
def test_everyday_names(names, code):
    viscosity = coolprop().PropsSI("V", "T", 290, "P", 101325, code)
    for name in names.split("|"):
        assert Fluid(name=name).at(290).viscosity == approx(viscosity), name


@pytest.mark.parametrize(
    ("name", "message"),
    [
        *((name, "needs its concentration") for name in ("MEG", "INCOMP::MPG", "propylene glycol")),
        ("glycol 30 %", "may be ethylene glycol or propylene glycol"),
        ("MEG 80 %", "known at a concentration of 0 to 60 %"),
        ("CaCl2 20 % by volume", "only by mass"),
        ("hydraulic oil", "needs its grade"),
        ("R454B", "not covered"),
        ("R507", "lacks its letter, as in R507A"),
        *(
            (name, "not known; check the spelling")
            for name in ("hexene", "R134", "propanol", "MEA 30 %", "DEG 30 %", "ethanal", "acetal")
        ),
    ],
)
def test_a_name_is_never_taken_for_another_substance(name, message):
    with pytest.raises(InputError, match=message) as caught:
        Fluid(name=name).at(300)
    assert "did you mean" not in str(caught.value)


def test_a_brine_boils_a_little_above_water():
    # Raoult's law by hand: it is 77.5 % water by moles, and water has 1.307 bar at 107.3 °C.
    assert Fluid(name="ethylene glycol 50 %").boiling()[0] == approx(273.15 + 107.3, abs=0.1)
    assert 373.15 < Fluid(name="seawater").boiling()[0] < 374.15


def test_ammonia_in_water_boils_far_below_water():
    assert 273.15 + 30 < Fluid(name="ammonia 25 %").boiling()[0] < 273.15 + 45  # pins today's
    for share, pure in ((1e-9, "water"), (1, "ammonia")):  # its ends, against CoolProp's
        for pressure in (0.5e5, 5e5):
            boiling = Fluid(name=pure, pressure=pressure).boiling()[0]
            assert Liquid("MAM", share).boiling(pressure)[0] == approx(boiling, abs=4)


def test_an_oil_by_its_grade_and_by_two_points_of_its_datasheet():
    """On ASTM D341's chart, an oil of 46 cSt at 40 °C and 6.8 at 100 °C has 20.6 at 60 °C."""
    oil, at = Fluid(name="ISO VG 46 hydraulic oil"), np.array([313.15, 333.15])
    assert oil.look_up("viscosity", at) / oil.look_up("density", at) == approx(
        [46e-6, 20.6e-6], 0.01
    )
    stated = Fluid(density=860, viscosity=Kinematic(Tabulated((313.15, 373.15), (46e-6, 6.76e-6))))
    assert stated.look_up("viscosity", at) / 860 == approx([46e-6, 20.6e-6], 0.01)
    # Cragoe's own form, (0.388 + 0.00045 °F)/√d in Btu/(lb °F), at 122 °F
    assert oil.mean_heat_capacity(*at) == approx(4186.8 * 0.4429 / 0.871**0.5, 1e-3)


def test_a_table_of_heat_capacity_is_integrated():
    fluid = Fluid(heat_capacity=Tabulated((300, 320, 360), (2000, 3000, 3000)))
    assert fluid.mean_heat_capacity(300, 360) == approx((20 * 2500 + 40 * 3000) / 60)


@pytest.mark.parametrize(
    ("name", "bar", "boils"),
    [
        ("INCOMP::Ethanol", 1.01325, 78.4),
        ("INCOMP::Hexane", 1.01325, 68.7),
        ("INCOMP::Acetone", 1.01325, 56.1),
        ("INCOMP::HFE", 1.01325, 61),
        ("INCOMP::HFE2", 1.01325, 61),
        ("INCOMP::FoodWater", 1.01325, 100),
        ("INCOMP::NBS", 0.2, 60.1),
        ("INCOMP::DowJ2", 1.01325, 181.6),
        ("INCOMP::DowQ2", 1.01325, 269.6),
        ("Syltherm XLT", 1.01325, 152.5),
        ("INCOMP::XLT2", 1.01325, 152.5),
        ("INCOMP::Water", 0.007, 1.9),  # below its table of vapour pressures
    ],
)
def test_an_incompressible_liquid_is_refused_where_it_boils(name, bar, boils):
    fluid, kelvin = Fluid(name=name, pressure=1e5 * bar), 273.15 + boils
    fluid.check_single_phase(kelvin - 1, kelvin - 1)
    with pytest.raises(InputError, match=r"pressure: .* changes phase"):
        fluid.check_single_phase(kelvin - 1, kelvin + 1)


def test_every_liquid_boils_sooner_in_a_vacuum_or_says_that_it_is_not_checked():
    unchecked = set()
    for code in coolprop().get_global_param_string("incompressible_list_pure").split(","):
        liquid = Liquid(code)
        if "not checked for boiling" in str(liquid.remark):
            unchecked.add(code)
        else:
            points = [liquid.boiling(pressure)[0] for pressure in (1e3, 1e4, 1e5, 1e6)]
            assert points[0] > 200 and (np.diff(points) > 10).all(), code
    assert {code for code in unchecked if not code.startswith(("Food", "Example"))} == {
        *("Air", "DSF", "HCB", "NaK", "PBB", "PCL", "PMS1", "SAB", "TCO", "TVP1869")
    }


def test_a_liquid_with_stated_properties_and_no_pressure_is_warned_of_where_it_boils():
    stated = {"viscosity": 3e-4, "conductivity": 0.15, "heat_capacity": 3000}
    with pytest.warns(RangeWarning, match=r"ethanol boils at 78.4.* reaches 120 °C; state its"):
        check_stated(Fluid(name="ethanol", density=700, **stated), (393.15, 340))


def test_lithium_bromide_has_real_transport_properties():
    """Before 8.1, CoolProp gave it a conductivity of 0 and a viscosity of 1 Pa s."""
    brine = Fluid(name="INCOMP::LiBr-40%").at(300)
    assert 0.3 < brine.conductivity < 0.61 and 0.85e-3 < brine.viscosity < 1e-2


NEAR_CRITICAL = """
import json, os, sys
sys.argv = sys.argv[1:]
from corruflow.models.properties import Fluid, coolprop, library

found = []
for name, kelvin, pascal in (("R11", 471, 4.4e6), ("R134a", 374, 4.06e6), ("CO2", 304, 7.38e6)):
    for share in (0.9, 0.99, 1, 1.01):
        fluid = Fluid(name=name, pressure=share * pascal)
        found += [fluid.boiling(), *(vars(fluid.at(kelvin + n)) for n in (-3, -1, 0, 1))]
switches = [name for name in os.environ if name.startswith("COOLPROP")]
print(json.dumps([found, "Methane" in library._incomplete, switches]))
"""


def test_only_the_command_loads_coolprop_in_part_and_its_results_are_the_same():
    (whole, *caller), (partial, *command) = (
        json.loads(subprocess.check_output([sys.executable, "-c", NEAR_CRITICAL, program]))
        for program in ("script.py", "bin/corruflow")
    )
    assert (caller, command) == ([False, []], [True, []])
    assert partial == whole


@pytest.mark.parametrize(
    "name",
    [
        *("copper alloy", "Cu-alloy", "titanium alloy", "alloy Ti", "aluminium alloy", "Al type"),
        *("alloy carbon steel", "titanium stainless steel", "SS Ti", "Ti-6Al-4V", "brass", "alloy"),
    ],
)
def test_an_alloy_is_never_taken_for_its_base_metal(name):
    with pytest.raises(InputError, match="or state conductivity instead"):
        metal_conductivity(name)


def test_a_grade_may_be_called_an_alloy_or_a_stainless_steel():
    names = ("Alloy C-276", "aluminium alloy 3003", "duplex stainless steel", "SS", "type 304 SS")
    assert [metal_conductivity(name) for name in names] == [9.8, 160, 15, 15, 15]

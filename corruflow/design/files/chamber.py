"""The keys of a vapour chamber."""

from typing import Annotated, Literal

from pydantic import model_validator
from scipy.constants import atm

from corruflow.design.files.laws import LawSource
from corruflow.design.files.values import (
    Conductivity,
    Count,
    Length,
    Pressure,
    Temperature,
    measured,
)
from corruflow.design.files.vapour import Coefficient, exactly_one, one_of
from corruflow.errors import InputError
from corruflow.inputs.schema import Section
from corruflow.models.condensation import chamber
from corruflow.models.condensation.gas_front import Gas

_ARRAY = ("velocity", "transverse_pitch", "longitudinal_pitch", "pattern", "rows")


class PinKeys(Section):
    count: Count
    bore: Length
    wall_thickness: Length
    height: Length
    conductivity: Conductivity


class BaseKeys(Section):
    diameter: Length
    thickness: Length
    conductivity: Conductivity


class EvaporatorKeys(Section):
    diameter: Length
    coefficient: Coefficient


class GasKeys(Section):
    mass: Annotated[float, measured("kg", 0, 1, "5 mg")] = 0.0
    model: Annotated[str, one_of(chamber.GAS_MODELS)] = "flat-front"
    molar_mass: Annotated[float, measured("kg/mol", 1e-3, 0.5, "29 g/mol")] = Gas.molar_mass
    diffusivity: Annotated[float, measured("m2/s", 1e-7, 1e-3, "8.6 mm2/s")] | None = None


class AirKeys(Section):
    temperature: Temperature
    coefficient: Coefficient | None = None
    law: LawSource = None
    law_name: str | None = None
    pressure: Pressure = atm
    velocity: Annotated[float, measured("m/s", 1e-3, 100, "3.5 m/s")] | None = None
    transverse_pitch: Length | None = None
    longitudinal_pitch: Length | None = None
    pattern: Literal["inline", "staggered"] | None = None
    rows: Count | None = None

    @model_validator(mode="after")
    def _stated_or_from_a_law(self) -> "AirKeys":
        exactly_one(self, "law", "coefficient")
        for name in (*_ARRAY, "law_name", "pressure"):
            if self.law is None and name in self.model_fields_set:
                raise InputError("is not used with a stated coefficient; delete one", name)
            if self.law is not None and name in _ARRAY and getattr(self, name) is None:
                raise InputError("is missing; a law needs it", name)
        return self


class ChamberKeys(Section):
    fluid: str
    heat_load: Annotated[float, measured("W", 1e-3, 1e6, "50 W")]
    pins: PinKeys
    air: AirKeys
    base: BaseKeys | None = None
    evaporator: EvaporatorKeys | None = None
    casing_resistance: Annotated[float, measured("K/W", 1e-4, 1e6, "0.9 K/W")] | None = None
    chamber_height: Length | None = None
    gas: GasKeys = GasKeys()

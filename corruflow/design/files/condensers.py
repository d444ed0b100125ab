"""The keys of plate, plate-fin, tube and wall condensers, and of a screening of fluids."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from corruflow.design.files.demands import DemandKeys
from corruflow.design.files.laws import LawKeys
from corruflow.design.files.plates import MetalKeys
from corruflow.design.files.streams import StreamKeys
from corruflow.design.files.values import (
    Count,
    Length,
    PlateCount,
    PressureDrop,
    SurfaceSection,
    Temperature,
    measured,
)
from corruflow.design.files.vapour import (
    SAME_TEMPERATURE,
    CondenserPackKeys,
    CoolingKeys,
    Desuperheating,
    Difference,
    FlowingVapour,
    Quality,
    Steps,
    StillVapour,
    one_of,
)
from corruflow.errors import InputError
from corruflow.inputs.schema import Section
from corruflow.models.condensation import outer_films, passages
from corruflow.models.condensation.plate_choices import PLATE_LAWS, PlateLaws
from corruflow.models.condensation.saturation import CoolPropFluid, Saturated
from corruflow.models.condensation.two_phase import FRICTION_MODELS, VOID_MODELS
from corruflow.models.properties import celsius


class VapourKeys(FlowingVapour):
    outlet: Temperature | None = None
    subcooling: Difference | None = None
    max_pressure_drop: PressureDrop | None = None

    def liquid_outlet(self, saturation: float) -> float | None:
        """The temperature at which the condensate is to leave, if one is demanded."""
        found = self.outlet if self.subcooling is None else saturation - self.subcooling
        if found and self.outlet and abs(found - self.outlet) > SAME_TEMPERATURE:
            problem = f"is {celsius(self.outlet)}, but the subcooling gives {celsius(found)}"
            raise InputError(f"{problem}; keep one", "outlet")
        if found and found > saturation + SAME_TEMPERATURE:
            problem = (
                f"is {celsius(found)}; the condensate leaves at {celsius(saturation)} or below"
            )
            raise InputError(problem, "outlet")
        return found and min(found, saturation)


class PlateCondenserKeys(CondenserPackKeys, DemandKeys):
    law: LawKeys = LawKeys()
    vapour: VapourKeys
    coolant: StreamKeys
    condensation: Annotated[str, one_of(PLATE_LAWS)]
    two_phase_friction: Annotated[str, one_of(FRICTION_MODELS)] = PlateLaws.two_phase_friction
    void_fraction: Annotated[str, one_of(VOID_MODELS)] = PlateLaws.void_fraction
    desuperheating: Desuperheating = PlateLaws.desuperheating
    steps: Steps = PlateLaws.steps
    max_plates: PlateCount = 500

    @property
    def sides(self) -> dict[str, Any]:
        return {"vapour": self.vapour, "coolant": self.coolant}


_Many = Annotated[int, Field(ge=1, le=1_000_000)]


class PlateFinKeys(MetalKeys):
    surface: SurfaceSection
    length: Length
    width: Length
    layers: Count = 1
    vapour: FlowingVapour
    cooling: CoolingKeys
    condensation: Annotated[str, one_of(passages.FIN_LAWS)] = "shah-2016"
    steps: Steps = 100


class TubeKeys(Section):
    side: Literal["inside", "outside"]
    diameter: Length
    length: Length
    tubes: _Many = 1
    rows: _Many = 1
    vapour: FlowingVapour
    cooling: CoolingKeys
    condensation: Annotated[str, one_of(passages.TUBE_LAWS)] = "shah-2016"
    steps: Steps = 100


class WallKeys(Section):
    height: Length
    width: Length
    feed: Annotated[float, measured("kg/s", 0, 1e4, "2.5 kg/h")] = 0.0
    vapour: StillVapour
    cooling: CoolingKeys
    condensation: Annotated[str, one_of(outer_films.WALL_LAWS)] | None = None


class ScreeningKeys(Section):
    reference: str
    candidates: Annotated[
        list[str],
        Field(min_length=1),
        BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
    ]
    saturation_temperature: Temperature
    heat_flux: Annotated[float, measured("W/m2", 1, 1e7, "24 kW/m2")]
    length: Length
    depth: Length
    quality: Quality = 0.5

    def state(self, name: str, key: str) -> Saturated:
        try:
            return CoolPropFluid(name).at_temperature(self.saturation_temperature)
        except InputError as error:
            raise InputError(error.problem, key if error.key == "fluid" else error.key) from None

"""`corruflow rate` for a plate condenser."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Annotated, Any

from corruflow.design.condensers import sections
from corruflow.design.condensers.results import numbers_of, profiled, warn_of_outlet, with_units
from corruflow.design.condensers.sections import Difference, one_of
from corruflow.design.exchangers.demands import DemandKeys
from corruflow.design.exchangers.laws import LawKeys
from corruflow.design.exchangers.sections import PlateCount, PressureDrop, Temperature
from corruflow.design.exchangers.streams import StreamKeys, fluid_notes, fluid_values
from corruflow.design.result import Result
from corruflow.errors import InputError
from corruflow.inputs.schema import validate
from corruflow.inputs.study.values import under
from corruflow.models.condensation.checks import check_colder
from corruflow.models.condensation.inlet import Vapour
from corruflow.models.condensation.plate import CondenserPlate
from corruflow.models.condensation.plate_choices import PLATE_LAWS, PlateLaws
from corruflow.models.condensation.plate_rating import PlateRating, rate_plate
from corruflow.models.condensation.tabulated_fluids import PENTANE
from corruflow.models.condensation.two_phase import FRICTION_MODELS, VOID_MODELS
from corruflow.models.exchangers.rating import spare_share, spread
from corruflow.models.exchangers.relations import Laws, Point
from corruflow.models.exchangers.solution import Bias
from corruflow.models.exchangers.streams import Stream
from corruflow.models.properties import celsius
from corruflow.models.ranges import trial

ROUGH_STEPS = 12
MIDDLING_STEPS = 30
_CHOICES = {"condensation", "two_phase_friction", "void_fraction", "desuperheating", "steps"}
_RIVAL_LAWS = ("yan", "han", "kuo", "thonon")
_RIVAL_FRICTION = ("mcadams", "cicchitti", "lockhart-martinelli")


class VapourKeys(sections.FlowingVapour):
    outlet: Temperature | None = None
    subcooling: Difference | None = None
    max_pressure_drop: PressureDrop | None = None

    def liquid_outlet(self, saturation: float) -> float | None:
        """The temperature at which the condensate is to leave, if one is demanded."""
        found = self.outlet if self.subcooling is None else saturation - self.subcooling
        if found and self.outlet and abs(found - self.outlet) > sections.SAME_TEMPERATURE:
            problem = f"is {celsius(self.outlet)}, but the subcooling gives {celsius(found)}"
            raise InputError(f"{problem}; keep one", "outlet")
        if found and found > saturation + sections.SAME_TEMPERATURE:
            problem = (
                f"is {celsius(found)}; the condensate leaves at {celsius(saturation)} or below"
            )
            raise InputError(problem, "outlet")
        return found and min(found, saturation)


class PlateCondenserKeys(sections.PackKeys, DemandKeys):
    law: LawKeys = LawKeys()
    vapour: VapourKeys
    coolant: StreamKeys
    condensation: Annotated[str, one_of(PLATE_LAWS)]
    two_phase_friction: Annotated[str, one_of(FRICTION_MODELS)] = PlateLaws.two_phase_friction
    void_fraction: Annotated[str, one_of(VOID_MODELS)] = PlateLaws.void_fraction
    desuperheating: sections.Desuperheating = PlateLaws.desuperheating
    steps: sections.Steps = PlateLaws.steps
    max_plates: PlateCount = 500


@dataclass(frozen=True, kw_only=True)
class Service:
    """The streams of a plate condenser, what is demanded of them, and the laws."""

    keys: PlateCondenserKeys
    relations: Laws
    vapour: Vapour
    coolant: Stream
    duty: float | None
    whole: bool
    """Whether all the vapour must condense."""

    def rate(self, plate: CondenserPlate, bias: Bias | None = None, **choices: Any) -> PlateRating:
        one_phase = sections.single_phase(self.relations, plate, bias)
        laws = PlateLaws(**vars(one_phase), **self.keys.model_dump(include=_CHOICES) | choices)
        return rate_plate(plate, self.vapour, self.coolant, laws)

    def delivered(self, rating: PlateRating) -> float:
        """The duty that counts. It falls short while vapour that must condense is left."""
        if self.whole and self.duty and rating.outlet_quality:
            return min(rating.duty, self.duty * (1 - rating.outlet_quality))
        return rating.duty

    @property
    def rivals(self) -> list[str]:
        """The laws whose spread is the uncertainty: those that were fitted to chevron plates."""
        own = ["sarraf"] if self.vapour.fluid.name == PENTANE else []
        return list(dict.fromkeys([self.keys.condensation, *own, *_RIVAL_LAWS]))

    def bias(self, plate: CondenserPlate, *, friction: int, nusselt: int) -> Bias:
        """The single-phase laws at the lower (-1) or upper (1) end of their uncertainty."""
        return Bias.of(self.relations, self.point(plate), friction=friction, nusselt=nusselt)

    def point(self, plate: CondenserPlate) -> Point:
        """The coolant's, at its inlet."""
        at = self.coolant.fluid.at(self.coolant.inlet)
        reynolds = self.coolant.mass_flow / plate.coolant_flow_area * plate.diameter / at.viscosity
        return Point(plate.surface, reynolds, at.prandtl, plate.width)

    def rough_ratings(
        self, plate: CondenserPlate, *trials: dict[str, Any]
    ) -> Iterator[PlateRating]:
        """One for each set of choices, less those under which the condenser cannot work."""
        for choices in trials:
            with suppress(InputError):
                yield self.rate(plate, steps=ROUGH_STEPS, **choices)


def read_service(
    keys: PlateCondenserKeys, plate: CondenserPlate, file: Path | None, *, sizing: bool
) -> Service:
    """From any sufficient set of the duty, the flows and the temperatures."""
    given, relations = keys.vapour, keys.law.as_laws(plate.surface, file)
    flowing, pentane_fit = (
        bool(given.flow or given.mass_flux),
        keys.condensation.startswith("sarraf"),
    )
    unit = given if flowing else given.model_copy(update={"flow": 1.0})
    vapour = unit.as_vapour(plate.vapour_flow_area, pentane_fit=pentane_fit)
    if keys.coolant.inlet:
        check_colder(keys.coolant.inlet, vapour.state.temperature, "coolant.inlet")
    with under("vapour"):
        outlet = given.liquid_outlet(vapour.state.temperature)
        released = vapour.released(outlet or vapour.state.temperature)

    def implied() -> dict[str, float | None]:
        with under("coolant"):
            taken = keys.coolant.duty(1)
        return {"vapour": vapour.flow * released if flowing and outlet else None, "coolant": taken}

    duty = keys.agreed_duty(implied, strict=sizing or not (flowing and keys.coolant.complete))
    whole = duty is None or outlet is not None or not flowing
    if not flowing:
        if duty is None:
            raise InputError("is missing; add it, or mass_flux, or the duty", "vapour.flow")
        vapour = replace(vapour, flow=duty / released)
    elif duty is None and (sizing or keys.margin or not keys.coolant.complete):
        duty = vapour.flow * released
    with under("coolant"):
        coolant = keys.coolant.as_stream(duty, 1)
    return Service(
        keys=keys, relations=relations, vapour=vapour, coolant=coolant, duty=duty, whole=whole
    )


def rate_plate_condenser(data: dict[str, Any], file: Path | None) -> Result:
    keys = validate(PlateCondenserKeys, data, file)
    plate = keys.as_plate(file)
    return condenser_result(read_service(keys, plate, file, sizing=False), plate)


def condenser_result(service: Service, plate: CondenserPlate) -> Result:
    keys, vapour, relations = service.keys, service.vapour, service.relations
    rating, coolant = service.rate(plate), {"coolant": service.coolant}
    warn_of_outlet(vapour.fluid.name, rating.hot_wall, rating.outlet_quality)
    notes = [
        f"± is the spread of {', '.join(service.rivals)} and of the two-phase friction models, "
        "with the single-phase laws' uncertainty. It is not a 95 % interval.",
        "The vapour flows down and the coolant up, evenly shared among the channels.",
        "Heat fluxes and coefficients are on the projected area.",
        *fluid_notes(coolant),
        *dict.fromkeys(relations.remarks([service.point(plate)])),
    ]
    if plate.port_diameter is None:
        notes.append("The ports' losses are left out; state plate.port_diameter to add them.")
    leading = {
        "vapour_fluid": vapour.fluid.name,
        "vapour_flow": vapour.flow,
        "inlet_temperature": vapour.temperature,
        "coolant_flow": service.coolant.mass_flow,
        "coolant_inlet_temperature": service.coolant.inlet,
    }
    more = {
        "inlet_pressure": vapour.pressure,
        "saturation_temperature": vapour.state.temperature,
        "properties": vapour.fluid.source,
        "condensation_law": keys.condensation,
        "two_phase_friction": keys.two_phase_friction,
        "void_fraction": keys.void_fraction,
        "friction_law": relations.friction.name,
        "nusselt_law": relations.nusselt.name,
    }
    title = f"Plate condenser, {vapour.fluid.name} in {plate.plates} plates"
    result = profiled(title, rating, more, notes=notes)
    with trial():
        uncertainties = _uncertainties(service, plate)
        demanded = _demanded(service, plate, rating)
    values = demanded | with_units(leading) | fluid_values(coolant) | dict(result.values)
    drops = {
        "vapour": (keys.vapour, rating.pressure_drop),
        "coolant": (keys.coolant, rating.coolant_pressure_drop),
    }
    unmet = tuple(keys.unmet(service.duty, values, drops))
    return replace(result, values=values, uncertainties=uncertainties, warnings=unmet)


def _uncertainties(service: Service, plate: CondenserPlate) -> dict[str, float]:
    own_friction = service.keys.two_phase_friction
    causes: list[list[dict[str, Any]]] = [
        [{}],
        [{"condensation": law} for law in service.rivals[1:]],
        [{"two_phase_friction": model} for model in _RIVAL_FRICTION if model != own_friction],
        [{"bias": service.bias(plate, friction=sign, nusselt=0)} for sign in (1, -1)],
        [{"bias": service.bias(plate, friction=0, nusselt=sign)} for sign in (1, -1)],
    ]
    nominal, *others = (
        [with_units(numbers_of(rating)) for rating in service.rough_ratings(plate, *cause)]
        for cause in causes
    )
    return spread(nominal[0], others) if nominal else {}


def _demanded(service: Service, plate: CondenserPlate, rating: PlateRating) -> dict[str, Any]:
    if (duty := service.duty) is None:
        return {}

    # A stated margin is a demand, so it is checked as exactly as `size` meets it.
    steps = service.keys.steps if service.keys.margin else MIDDLING_STEPS

    @cache
    def delivered(factor: float) -> float:
        shorter = replace(plate, length=factor * plate.length)
        return service.delivered(service.rate(shorter, steps=steps))

    def excess(factor: float) -> float:
        return service.delivered(rating) + delivered(factor) - delivered(1.0) - duty

    spare = None
    with suppress(InputError):  # a much longer plate may choke the flow
        spare = spare_share(excess)
    return {"required_duty_W": duty, "margin_percent": None if spare is None else 100 * spare}

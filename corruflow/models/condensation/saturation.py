"""A pure fluid on its saturation line. SI units, kelvin."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from corruflow.errors import InputError
from corruflow.models.condensation.checks import positive
from corruflow.models.properties import Properties, celsius, coolprop
from corruflow.models.properties.names import find_substance
from corruflow.models.properties.substances import PureFluid

_WIDEST_GLIDE = 1.0
_NEAREST_CRITICAL = 0.98
"""In reduced pressure. Beyond it the two phases, and every law of them, merge."""


@dataclass(frozen=True, kw_only=True)
class Condensate:
    """What a laminar film needs to know of its fluid."""

    fluid: str
    temperature: float
    pressure: float
    liquid_density: float
    vapour_density: float
    liquid_viscosity: float
    liquid_conductivity: float
    surface_tension: float
    latent_heat: float
    molar_mass: float

    def __post_init__(self) -> None:
        signed = ("fluid", "liquid_enthalpy")
        positive(**{name: value for name, value in vars(self).items() if name not in signed})
        if self.vapour_density >= self.liquid_density:
            raise InputError(
                f"is {self.vapour_density:g} kg/m³; it must be below the liquid's, "
                f"{self.liquid_density:g} kg/m³",
                "vapour_density",
            )


@dataclass(frozen=True, kw_only=True)
class Saturated(Condensate):
    """Both phases at one saturation temperature."""

    vapour_viscosity: float
    vapour_conductivity: float
    liquid_heat_capacity: float
    vapour_heat_capacity: float
    critical_pressure: float
    liquid_enthalpy: float = 0.0

    @property
    def prandtl(self) -> float:
        """Of the liquid."""
        return self.liquid_viscosity * self.liquid_heat_capacity / self.liquid_conductivity

    @property
    def reduced_pressure(self) -> float:
        return self.pressure / self.critical_pressure

    @property
    def liquid(self) -> Properties:
        return self._phase("liquid")

    @property
    def vapour(self) -> Properties:
        return self._phase("vapour")

    def _phase(self, phase: str) -> Properties:
        names = ("density", "viscosity", "conductivity", "heat_capacity")
        return Properties(**{name: getattr(self, f"{phase}_{name}") for name in names})


class FilmFluid(ABC):
    """A fluid that is known well enough for a vapour chamber."""

    name: str
    source: str
    temperatures: tuple[float, float]
    """The coldest and the hottest saturation temperature that it can give."""

    @abstractmethod
    def at_temperature(self, temperature: float) -> Condensate: ...

    def beyond_range(self, temperature: float, key: str) -> InputError:
        ends = " to ".join(map(celsius, self.temperatures))
        problem = f"is {celsius(temperature)}; {self.source} has {self.name} condensing from {ends}"
        return InputError(problem, key)

    def _check_temperature(self, temperature: float) -> None:
        positive(saturation_temperature=temperature)
        if not self.temperatures[0] <= temperature <= self.temperatures[1]:
            raise self.beyond_range(temperature, "saturation_temperature")


class WorkingFluid(FilmFluid):
    """A fluid that is known well enough to flow along a channel."""

    pressures: tuple[float, float]

    @abstractmethod
    def at_temperature(self, temperature: float) -> Saturated: ...

    @abstractmethod
    def at_pressure(self, pressure: float) -> Saturated: ...

    @abstractmethod
    def mean_heat_capacity(self, state: Saturated, temperature: float) -> float:
        """From saturation to this temperature: the vapour's if it is hotter, else the liquid's."""

    def _check_pressure(self, pressure: float) -> None:
        positive(pressure=pressure)
        low, high = self.pressures
        if not low <= pressure <= high:
            raise InputError(
                f"is {pressure / 1e5:.5g} bar; {self.source} has {self.name} condensing from "
                f"{low / 1e5:.4g} to {high / 1e5:.4g} bar absolute",
                "pressure",
            )


class CoolPropFluid(WorkingFluid):
    """A pure fluid, or a blend that condenses within one kelvin, by name.

    A blend saturates at its bubble point, and its superheat counts from its dew point.

    >>> round(CoolPropFluid("nitrogen").at_pressure(101325).temperature, 3)
    77.355
    """

    source = "CoolProp"

    def __init__(self, name: str):
        substance = find_substance(str(name))
        self.name = substance.name
        if not isinstance(substance, PureFluid):
            raise InputError(f"is {name!r}, which has no vapour; name a pure fluid", "fluid")
        self._state: Any = coolprop().AbstractState("HEOS", self.name)
        self._critical: float = self._state.p_critical()
        self._state.update(coolprop().QT_INPUTS, 0, self._state.Tmin() + 0.01)
        self.pressures = (self._state.p(), _NEAREST_CRITICAL * self._critical)
        self._state.update(coolprop().PQ_INPUTS, self.pressures[1], 0)
        self.temperatures = (self._state.Tmin() + 0.01, self._state.T())

    def at_temperature(self, temperature: float) -> Saturated:
        self._check_temperature(temperature)
        self._state.update(coolprop().QT_INPUTS, 0, temperature)
        return self._saturated(self._state.p())

    def at_pressure(self, pressure: float) -> Saturated:
        self._check_pressure(pressure)
        return self._saturated(pressure)

    def mean_heat_capacity(self, state: Saturated, temperature: float) -> float:
        library, excess = coolprop(), temperature - state.temperature
        if abs(excess) < 0.01:
            return state.vapour_heat_capacity if excess > 0 else state.liquid_heat_capacity
        if not self._state.Tmin() <= temperature <= self._state.Tmax():
            raise InputError(
                f"CoolProp has {self.name} from {celsius(self._state.Tmin())}, where it may "
                f"freeze, to {celsius(self._state.Tmax())}, and it reaches {celsius(temperature)}",
                "fluid",
            )
        self._state.update(library.PQ_INPUTS, state.pressure, int(excess > 0))
        temperature = self._state.T() + excess
        self._state.specify_phase(library.iphase_gas if excess > 0 else library.iphase_liquid)
        try:
            self._state.update(library.PT_INPUTS, state.pressure, temperature)
            enthalpy = float(self._state.hmass())
        finally:
            self._state.unspecify_phase()
        return (enthalpy - state.liquid_enthalpy - state.latent_heat * (excess > 0)) / excess

    def _saturated(self, pressure: float) -> Saturated:
        try:
            bubble, enthalpy, liquid = self._phase(pressure, "liquid")
            tension = self._state.surface_tension()
            dew, vapour_enthalpy, vapour = self._phase(pressure, "vapour")
        except ValueError as error:
            raise InputError(
                f"is {self.name}, of which CoolProp lacks a property at {pressure / 1e5:.4g} bar "
                f"({error}); choose another fluid",
                "fluid",
            ) from None
        if dew - bubble > _WIDEST_GLIDE:
            raise InputError(
                f"is {self.name}, which condenses over {dew - bubble:.2g} K; a blend with a "
                f"glide above {_WIDEST_GLIDE:g} K is not covered",
                "fluid",
            )
        return Saturated(
            fluid=self.name,
            temperature=bubble,
            pressure=pressure,
            surface_tension=tension,
            latent_heat=vapour_enthalpy - enthalpy,
            liquid_enthalpy=enthalpy,
            molar_mass=self._state.molar_mass(),
            critical_pressure=self._critical,
            **liquid,
            **vapour,
        )

    def _phase(self, pressure: float, phase: str) -> tuple[float, float, dict[str, float]]:
        state = self._state
        state.update(coolprop().PQ_INPUTS, pressure, int(phase == "vapour"))
        properties = {
            f"{phase}_density": state.rhomass(),
            f"{phase}_viscosity": state.viscosity(),
            f"{phase}_conductivity": state.conductivity(),
            f"{phase}_heat_capacity": state.cpmass(),
        }
        return state.T(), state.hmass(), properties

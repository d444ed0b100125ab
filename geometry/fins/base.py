"""What all fins share: Kays and London's conventions, and the keys of a folded sheet."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from corruflow.errors import InputError
from corruflow.geometry.keys import key, millimetres
from corruflow.geometry.surface import Surface

DUCT_ONSET = 2000
"""The usual lower bound of turbulence in a straight duct."""


@dataclass(frozen=True, kw_only=True)
class Fin(Surface):
    """A fin in Kays and London's conventions: the velocity in Ac, and Dh = 4 Ac L / A.

    Ac is the smallest free area, and A the wetted area over a length L.
    """

    hydraulic_diameter: float | None = key(
        "length", "for Re, f and Nu, to match a published table; else 4 Ac L / A", default=None
    )

    @property
    def own_diameter(self) -> float:
        """The hydraulic diameter of the shape itself, whatever the study states."""
        return super().reference_diameter

    @property
    def reference_diameter(self) -> float:
        return self.hydraulic_diameter or self.own_diameter

    @property
    def unsteady_reynolds(self) -> float:
        return self._onset * self.reference_diameter / self.own_diameter

    @property
    @abstractmethod
    def _onset(self) -> float:
        """`unsteady_reynolds` on `own_diameter`."""

    def _check_within(self, name: str, low: float, high: float, reason: str) -> None:
        value = getattr(self, name)
        if not low * (1 - 1e-9) <= value <= high * (1 + 1e-9):
            raise InputError(
                f"is {millimetres(value)}; it must be from {millimetres(low)} to "
                f"{millimetres(high)}, {reason}",
                name,
            )


@dataclass(frozen=True, kw_only=True)
class SheetFin(Fin):
    """A sheet folded into rectangular passages, whose floor is at z = 0."""

    example: ClassVar[dict[str, str]] = {
        "plate_spacing": "6.35 mm",
        "pitch": "1.412 mm",
        "thickness": "0.2 mm",
    }

    plate_spacing: float = key("length", "between the plates: the fin's height with its metal")
    pitch: float = key("length", "from one fin to the next: one over the fins per metre")
    thickness: float = key("length", "of the sheet")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("pitch", "plate_spacing"):
            if self.thickness >= (limit := getattr(self, name)):
                raise InputError(
                    f"is {millimetres(self.thickness)}; it must be below the {name}, "
                    f"{millimetres(limit)}, to leave a passage",
                    "thickness",
                )
        self._check_within(
            "plate_spacing",
            self.thickness + self.clear_gap / 50,
            self.thickness + self.clear_gap * 50,
            "for a clear height of 1/50 to 50 times the clear gap",
        )

    @property
    def clear_gap(self) -> float:
        return self.pitch - self.thickness

    @property
    def clear_height(self) -> float:
        return self.plate_spacing - self.thickness

    @property
    def span(self) -> float:
        return self.pitch

    @property
    def flow_area(self) -> float:
        return self.clear_gap * self.clear_height

    @property
    def fluid_volume(self) -> float:
        return self.flow_area * self.period

    @property
    def open_fraction_of_front(self) -> float:
        return self.flow_area / (self.pitch * self.plate_spacing)

    @property
    def _narrow_side(self) -> float:
        return min(self.clear_gap, self.clear_height)

"""How far corruflow's CFD lies from measured surfaces."""

from typing import NamedTuple


class Gap(NamedTuple):
    """The least and the greatest of the CFD over the measurements, less 1, and the median size."""

    least: float
    greatest: float
    typical: float

    def __str__(self) -> str:
        least, greatest, typical = (100 * share for share in self)
        return f"{least:+.0f} to {greatest:+.0f} % (typically {typical:.0f} %)"

    @property
    def factor(self) -> float:
        """A real surface is taken to lie within this factor of the CFD, on either side."""
        return max(1 + self.greatest, 1 / (1 + self.least))


# Of the rows in docs/validation.md and docs/validation-fins.md, to which a test holds them.
# The walls are H1, as a study's are by default.
GAPS = {
    ("chevron", "f"): Gap(-0.29, 0.01, 0.17),
    ("chevron", "Nu"): Gap(-0.10, 0.05, 0.06),
    ("offset-strip-fin", "f"): Gap(-0.34, 0.16, 0.13),
    ("offset-strip-fin", "Nu"): Gap(-0.10, 1.87, 0.25),
    ("wavy-fin", "f"): Gap(0.07, 0.24, 0.19),
    ("wavy-fin", "Nu"): Gap(0.31, 0.57, 0.40),
}

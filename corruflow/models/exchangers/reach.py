"""An uncertainty whose two sides differ."""


class Reach(float):
    """As a number it is the larger side, which is what JSON gives."""

    below: float
    above: float

    @classmethod
    def of(cls, below: float, above: float) -> "Reach":
        reach = cls(max(below, above))
        reach.below, reach.above = below, above
        return reach


def sides(uncertainty: float) -> tuple[float, float]:
    """How far below and how far above a value its interval reaches."""
    if isinstance(uncertainty, Reach):
        return uncertainty.below, uncertainty.above
    return uncertainty, uncertainty

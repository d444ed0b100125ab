"""The many ways in which rigs head a stream's flow, temperatures and pressure drop."""

from collections.abc import Iterable
from functools import cache
from itertools import permutations, product

from corruflow.inputs.tables.header import Column

Names = tuple[str, ...]

_TEMPERATURE = ("T", "θ", "temp", "temperature")
# No 1 and 2: in counterflow they number the ends of the exchanger as often as those of a stream.
_ENDS = {"in": ("in", "inlet", "entry", "entering"), "out": ("out", "outlet", "exit", "leaving")}
_FLOW = (
    *("m", "ṁ", "mdot", "V", "Vdot", "Q", "Qv", "Qm", "F", "W"),
    *(
        f"{measure} {flow}"
        for measure in ("", "mass", "volume", "volumetric")
        for flow in ("flow", "flow rate")
    ),
)
_DROP = ("dp", "Δp", "delta p", "pressure drop", "pressure loss", "differential pressure")
_NUMBERED = tuple(f"{word} {no}" for word in ("", "run", "test") for no in ("no", "nr", "number"))
RUN = Column(
    "run", ("test", "label", "point"), synonyms=_NUMBERED, unit=None, required=False, blanks=True
)


def stream_names(words: Iterable[str], fluid: str | None = None) -> Names:
    """Each word alone, and with what may follow it: 'hot', 'hot side', 'hot water'."""
    nouns = ("", "side", "fluid", "stream", "water", "oil", "air", fluid or "")
    return tuple(dict.fromkeys(f"{word} {noun}".strip() for word, noun in product(words, nouns)))


@cache
def flow_names(streams: Names) -> Names:
    return _in_any_order(_FLOW, streams)


@cache
def drop_names(streams: Names) -> Names:
    return _in_any_order(_DROP, streams)


@cache
def temperature_names(streams: Names, end: str) -> Names:
    """The headings of the temperature at the end 'in' or 'out'.

    >>> {"T h i", "inlet temp h"} <= set(temperature_names(("h",), "in"))
    True
    """
    bare = _in_any_order(tuple(name for name in streams if len(name) > 2), _ENDS[end])
    return _in_any_order(_TEMPERATURE, streams, (end[0], *_ENDS[end])) + bare


def _in_any_order(*parts: Names) -> Names:
    return tuple(" ".join(order) for words in product(*parts) for order in permutations(words))

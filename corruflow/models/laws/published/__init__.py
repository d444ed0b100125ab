"""Laws from the literature, behind one interface and in one set of conventions."""

import difflib
import unicodedata

from corruflow.errors import InputError
from corruflow.geometry.surface import Surface
from corruflow.models.laws.published import fins, plates, tube_banks
from corruflow.models.laws.published.law import PublishedLaw

__all__ = ["PublishedLaw", "published_law", "published_laws"]

_LAWS = {law.name: law for law in (*plates.LAWS, *fins.LAWS, *tube_banks.LAWS)}


def published_law(name: str) -> PublishedLaw:
    """Return the law from the literature that has this name.

    Args:
        name: A name from `published_laws()`, in any letter case, with or without accents.

    Raises:
        InputError: No law has the name.

    Examples:
        >>> published_law("Dović").quantities
        ('friction_darcy', 'friction_fanning', 'nusselt', 'colburn_j')
    """
    plain = (
        unicodedata.normalize("NFKD", str(name).replace("–", "-"))
        .encode("ascii", "ignore")
        .decode()
    )
    plain = "-".join(plain.lower().replace("_", " ").split())
    if plain not in _LAWS:
        close = difflib.get_close_matches(plain, _LAWS, n=1)
        hint = f" (did you mean {close[0]!r}?)" if close else ""
        raise InputError(f"{name!r} is no published law{hint}; choose from {', '.join(_LAWS)}")
    return _LAWS[plain]


def published_laws(surface: Surface | None = None) -> list[PublishedLaw]:
    """List the laws from the literature.

    Args:
        surface: If given, only the laws whose range covers it, for at least one quantity.

    Examples:
        >>> from corruflow.geometry import Chevron
        >>> plates = Chevron(angle=45, depth=2e-3, pitch=6e-3)
        >>> "martin" in [law.name for law in published_laws(plates)]
        True
    """
    if not isinstance(surface, Surface | None):
        raise InputError(f"is {surface!r:.60}; it must be one such as a Chevron", "surface")
    return [
        law
        for law in _LAWS.values()
        if surface is None or any(law.reynolds_range(name, surface) for name in law.quantities)
    ]

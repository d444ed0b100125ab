"""The `law` key: `atlas`, a published law's name, the path of fitted laws, or one of each."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import model_validator

from corruflow.design.exchangers.measured import measurements_of
from corruflow.design.exchangers.sections import Share, folder_of
from corruflow.design.laws import is_atlas, load_law
from corruflow.errors import InputError
from corruflow.geometry.surface import Surface
from corruflow.inputs.schema import Section
from corruflow.inputs.study.values import under
from corruflow.models.atlas import Atlas, atlas_law
from corruflow.models.exchangers.calibration import Calibrated
from corruflow.models.exchangers.relations import Fitted, Laws, OfAtlas, Published, Relation
from corruflow.models.law import Law
from corruflow.models.published import PublishedLaw, published_law, published_laws
from corruflow.models.published.scoreboard import LAWS_BY_NAME, KnownLaw, ranking


class LawKeys(Section):
    friction: str | None = None
    nusselt: str | None = None
    friction_name: str | None = None
    nusselt_name: str | None = None
    friction_uncertainty: Share | None = None
    nusselt_uncertainty: Share | None = None
    measurements: str | None = None

    @model_validator(mode="wrap")
    @classmethod
    def _one_for_both(cls, data: Any, handler: Any) -> Any:
        return handler({"friction": data, "nusselt": data} if isinstance(data, str) else data)

    def as_laws(
        self, surface: Surface, file: Path | None, *others: Surface, width: float | None = None
    ) -> Laws:
        """A law that is left out is the best that covers this surface or one of the others.

        `width` is that of the plate on which any measurements were made.
        """
        surfaces, folder, measured = [surface, *others], folder_of(file), {}
        if self.measurements is not None:
            with under("law.measurements"):
                try:
                    measured = measurements_of(folder / self.measurements, surfaces, width)
                except InputError as error:
                    raise InputError(str(error)) from None

        def relation(key: str, quantity: str) -> Relation:
            law = self._relation(key, quantity, surfaces, folder)
            return Calibrated(law, quantity, points) if (points := measured.get(quantity)) else law

        return Laws(relation("friction", "friction_darcy"), relation("nusselt", "nusselt"))

    def _relation(
        self, key: str, quantity: str, surfaces: Sequence[Surface], folder: Path
    ) -> Relation:
        source, name = getattr(self, key), getattr(self, f"{key}_name")
        with under("law" if self.friction == self.nusselt else f"law.{key}"):
            stated = getattr(self, f"{key}_uncertainty")
            if source is None and name is not None:
                raise InputError(f"is missing, but {key}_name needs it; give the fits.json")
            if source is None:
                if isinstance(best := _best(quantity, surfaces), Atlas):
                    return OfAtlas(atlas_law(quantity), stated, by_default=True)
                return Published(best, quantity, stated, by_default=True)
            where = f"under law.{key}, "
            return read_relation(source, name, quantity, surfaces[0], folder, stated, where)


def _best(quantity: str, surfaces: Sequence[Surface]) -> KnownLaw:
    """Where no law covers them, the best of all, which will warn of its range."""
    laws: Sequence[KnownLaw] = _offered(quantity, surfaces[0])
    if surfaces[0].kind == "chevron":
        laws = [LAWS_BY_NAME[score.law.name] for score in ranking(quantity)]
    if not laws:
        problem = f"is missing, and none is published for this {surfaces[0].kind}"
        raise InputError(f"{problem}; give a study's output folder")
    covering = (law for law in laws if any(law.reynolds_range(quantity, s) for s in surfaces))
    return next(covering, laws[0])


def _offered(quantity: str, surface: Surface) -> list[PublishedLaw]:
    return [law for law in published_laws() if law.is_for(surface) and quantity in law.quantities]


def read_relation(
    source: str,
    name: str | None,
    quantity: str,
    surface: Surface,
    folder: Path,
    uncertainty: float | None = None,
    where: str = "",
) -> Relation:
    """One quantity's law: the atlas's, a published one, or `name` at a path from `folder`.

    `where` tells the user under which key to give another.
    """
    key = quantity.partition("_")[0]
    if is_atlas(source, folder):
        if name is not None:
            raise InputError(f"is the atlas, so {key}_name does not apply; delete it")
        if surface.kind != "chevron":
            raise InputError(f"the atlas is of chevron plates, not of {surface.kind} surfaces")
        return OfAtlas(atlas_law(quantity), uncertainty)
    try:
        law = published_law(source)
    except InputError as error:
        fitted = _fitted(_path(source, folder, error), name, quantity)
        if (kind := fitted.applies_to.get("kind")) not in (None, surface.kind):
            raise InputError(
                f"{fitted.name!r} is a law for {kind} surfaces, not {surface.kind} ones"
            ) from None
        return Fitted(fitted, uncertainty)
    if name is not None:
        raise InputError(f"is published, so {key}_name does not apply; delete it")
    if not (law.is_for(surface) and quantity in law.quantities):
        others = [other.name for other in _offered(quantity, surface)]
        raise InputError(
            f"{law.name} gives no {key} law for this {surface.kind}; {where}give "
            + " or ".join(filter(None, ("a study's output folder", ", ".join(others))))
        )
    return Published(law, quantity, uncertainty)


def _path(source: str, folder: Path, unpublished: InputError) -> Path:
    with suppress(OSError, ValueError, RuntimeError):  # text that cannot be a path
        if (path := folder / Path(source).expanduser()).exists():
            return path
    raise InputError(
        f"names no fits.json or output folder in {folder.absolute()}, and "
        f"{unpublished.problem}, or atlas"
    )


def _fitted(path: Path, name: str | None, quantity: str) -> Law:
    try:
        return load_law(path, name, quantity=quantity)
    except InputError as error:
        if quantity == "nusselt":
            with suppress(InputError):
                return load_law(path, name, quantity="colburn_j")
        raise InputError(str(error)) from None

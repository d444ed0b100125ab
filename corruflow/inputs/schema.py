"""Pydantic models of input files, whose errors name the key, the value and the remedy."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic.fields import FieldInfo

from corruflow.errors import InputError
from corruflow.inputs.names import choose, folded, known_keys, shown
from corruflow.units import parse_number

Model = TypeVar("Model", bound=BaseModel)


class Section(BaseModel):
    """A model that takes keys in any letter case and decimal commas, and refuses unknown keys."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )

    @model_validator(mode="before")
    @classmethod
    def _as_declared(cls, data: Any) -> Any:
        if isinstance(data, cls):
            return data
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        section = known_keys(data, fields)
        for name, value in section.items():
            try:
                section[name] = _tidied(value, fields[name])
            except InputError as error:
                raise error.within(None, name) from None
        return section


def validate(model: type[Model], data: Any, file: str | Path | None, **context: Any) -> Model:
    """Validators find the file's folder in their context, as `folder`, beside any `context`."""
    folder = Path(file).parent if file else Path()
    try:
        return model.model_validate(data, context={"folder": folder, **context})
    except ValidationError as failure:
        # Of a union's alternatives, the one that got furthest is the one that was meant.
        errors = [_translated(error, data) for error in failure.errors()]
        first = errors[0].key or ""
        rivals = [error for error in errors if (error.key or "").startswith(first)]
        raise max(rivals, key=lambda error: len(error.key or "")).within(file) from None


def _tidied(value: Any, field: FieldInfo) -> Any:
    if any(hasattr(item, "func") for item in field.metadata):  # it has a validator of its own
        return value
    options = list(_options(field.annotation))
    if all(get_origin(option) is Literal for option in options):
        choices = [choice for option in options for choice in get_args(option)]
        return choose(value, choices) if all(isinstance(c, str) for c in choices) else value
    if all(option in (int, float) for option in options):
        if isinstance(value, bool):
            raise InputError(f"is {shown(value)}; it must be a number")
        return parse_number(value) if isinstance(value, str) else value
    return value


def _options(annotation: Any) -> Iterator[Any]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        for argument in arguments:
            yield from _options(argument)
    elif origin is Annotated and not any(hasattr(item, "func") for item in arguments[1:]):
        yield from _options(arguments[0])
    elif annotation is not NoneType:
        yield annotation


def _translated(error: Mapping[str, Any], data: Any) -> InputError:
    missing = error["type"] == "missing"
    key = _key(error["loc"][:-1] if missing else error["loc"], data)
    cause = error.get("ctx", {}).get("error")
    if missing:
        return InputError("is missing; add it", str(error["loc"][-1])).within(None, key)
    if isinstance(cause, InputError):
        return cause.within(None, key)
    if cause is not None:
        return InputError(str(cause), key)
    rule = error["msg"].replace("Input should", "it must")
    return InputError(f"is {shown(error['input'])}; {rule[0].lower()}{rule[1:]}", key)


def _key(location: tuple[str | int, ...], data: Any) -> str | None:
    """The dotted key of an error, without the names that pydantic gives to a union's members."""
    key = ""
    for part in location:
        if isinstance(part, int) and isinstance(data, list | tuple) and part < len(data):
            key, data = f"{key}[{part + 1}]", data[part]
        elif isinstance(data, Mapping):
            typed = [name for name in data if folded(name) == folded(part)]
            if typed:
                key, data = f"{key}.{part}", data[typed[0]]
    return key.lstrip(".") or None

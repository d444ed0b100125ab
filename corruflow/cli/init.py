import json
from typing import Annotated

import typer

import corruflow
from corruflow.errors import InputError


def init(
    kind: Annotated[str | None, typer.Argument(help="A kind of surface, such as chevron.")] = None,
    schema: Annotated[
        bool, typer.Option("--schema", help="Print a JSON Schema for editors instead.")
    ] = False,
) -> None:
    """Print a commented study file."""
    from corruflow.geometry.registry import surface_kinds
    from corruflow.inputs.study.json_schema import json_schema

    if schema:
        print(json.dumps(json_schema(), indent=1))
    elif kind is None:
        raise InputError(f"name a kind of surface: {', '.join(surface_kinds())}")
    else:
        print(corruflow.init(kind), end="")

"""The options that `passes` and `coverage` share."""

from typing import Annotated, Literal

import typer


def repeated(metavar: str, text: str) -> typer.models.OptionInfo:
    """Return an option that may be given several times."""
    return typer.Option(metavar=metavar, help=f"{text} Repeatable.")


MaxElevation = Annotated[float, typer.Option(help="What a pass must not exceed, as for a radar.")]
LookSide = Annotated[
    Literal["left", "right", "both"],
    typer.Option(case_sensitive=False, help="The side of its track that a satellite sees."),
]
Select = Annotated[
    list[str] | None, repeated("PATTERN", "Only satellites such as 'SKYSAT*' or 39084.")
]
Exclude = Annotated[list[str] | None, repeated("PATTERN", "Not such satellites.")]

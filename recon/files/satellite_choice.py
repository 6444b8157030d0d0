"""Choose satellites by patterns of their names, or by their catalogue numbers."""

import fnmatch
import re
from collections.abc import Sequence
from typing import NamedTuple, Protocol

from sgp4.alpha5 import from_alpha5

from recon.errors import InputError, warn
from recon.files.tle import ALPHA5
from recon.names import close_matches

_EXAMPLES = 3


class NamedSatellite(Protocol):
    """Anything with a satellite's name and number."""

    @property
    def name(self) -> str: ...

    @property
    def norad_id(self) -> int | None: ...


class NamePatterns(NamedTuple):
    """The catalogue numbers or name patterns (* and ?, any case) that a key or option gives."""

    key: str
    wanted: Sequence[str | int]
    # Its name in the Python interface, if it is an argument and no key.
    argument: str | None = None

    def match(self, satellite: NamedSatellite) -> bool:
        """Return whether any pattern matches a satellite."""
        return any(_matches(one, satellite) for one in self.wanted)

    def unmatched(self, satellites: Sequence[NamedSatellite]) -> list[str]:
        """Return a message for each pattern that matches none of the satellites."""
        return [
            f"{self.key}: {one!r} matches no satellite; {_hint_for_unmatched(str(one), satellites)}"
            for one in self.wanted
            if not any(_matches(one, satellite) for satellite in satellites)
        ]


def choose(
    satellites: Sequence[NamedSatellite], select: NamePatterns, exclude: NamePatterns
) -> list[int]:
    """Return the indices of those selected and not excluded. An empty `select` selects all."""
    if unmatched := select.unmatched(satellites):
        raise InputError(unmatched[0], argument=select.argument)
    for stray in exclude.unmatched(satellites):
        warn(stray)
    indices = [
        index
        for index, satellite in enumerate(satellites)
        if (not select.wanted or select.match(satellite)) and not exclude.match(satellite)
    ]
    if not indices:
        raise InputError(f"{exclude.key} leaves no satellite", argument=exclude.argument)
    return indices


def _matches(wanted: str | int, satellite: NamedSatellite) -> bool:
    text = " ".join(str(wanted).casefold().split())
    if text.isdecimal() and int(text) == satellite.norad_id:
        return True
    if re.fullmatch(ALPHA5, text.upper()) and from_alpha5(text.upper()) == satellite.norad_id:
        return True
    # Catalogues put brackets into names, so those are no wildcards.
    return fnmatch.fnmatchcase(satellite.name.casefold(), text.replace("[", "[[]"))


def _hint_for_unmatched(wanted: str, satellites: Sequence[NamedSatellite]) -> str:
    names = list(dict.fromkeys(satellite.name for satellite in satellites))
    for wider in (f"{wanted}*", f"*{wanted}*"):
        if count := sum(_matches(wider, satellite) for satellite in satellites):
            return f"{wider!r} would match {count}"
    alike = close_matches(wanted.strip("*"), names) or names
    return f"there are names such as {', '.join(alike[:_EXAMPLES])}"

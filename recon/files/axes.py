"""Which column of a table holds a latitude or a longitude, and which one its hemisphere."""

import functools
import re
from collections.abc import Callable
from typing import NamedTuple

from recon.files.coordinates import parse_angle, parse_latitude, parse_longitude
from recon.files.numerals import plain_digits
from recon.names import column_key

# Words that may accompany a coordinate's name without changing its meaning.
_UNITS = {"deg", "degree", "degrees", "decimal", "dec", "dd", "dms", "wgs", "in", "geo", "coord"}
# Words that show a column not to be a position. "Long" is an everyday word too, as in `long_name`.
_OTHER_MEANINGS = {"err", "error", "uncertainty", "sigma", "rad", "radians", "min", "max", "sec"}
_OTHER_MEANINGS |= {"name", "description", "term"}
_HEMISPHERE_WORDS = {"hemisphere", "hem", "hemi", "hemisphäre", "hémisphère", "hemisferio"}
# "O" is east in German, and west in French and Spanish.
_AMBIGUOUS_INITIAL = "o"


@functools.lru_cache(maxsize=4096)
def words_of(heading: str) -> frozenset[str]:
    """Return the words of a heading, which may be in camel case."""
    spaced = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z]{2})|['’]s\b|º", " ", heading)  # noqa: RUF001
    return frozenset(re.findall(r"[^\W\d_]+", column_key(plain_digits(spaced))))


class Coordinate(NamedTuple):
    """The words by which latitude or longitude is recognized, and its parser."""

    noun: str
    names: set[str]
    letter: str
    # Each hemisphere's names, with its initial first.
    positive: list[str]
    negative: list[str]
    parse: Callable[[str], float]

    @property
    def initials(self) -> str:
        """The initials of the hemispheres, the positive one first: `NS` or `EW`."""
        return (self.positive[0] + self.negative[0]).upper()

    def parse_unchecked(self, text: str) -> float:
        """Return signed degrees as they are written, also if they are off the globe."""
        return parse_angle(text, self.noun, self.initials)

    def sign(self, word: str) -> int:
        """Return 1 or -1 for the hemisphere that a word names, and 0 if it names none."""
        word = word.lower().rstrip(".")
        return (word in self.positive) - (word in self.negative)

    def match_score(self, heading: str) -> int:
        """Score how surely a heading names this coordinate.

        The score is 3 for its plain name, 2 for one such as `epicentre_lat`, 1 for x or y, else 0.
        """
        words = {word for word in words_of(heading) - _UNITS if not self.sign(word)}
        if words & self.names and not words & _OTHER_MEANINGS:
            return 3 if len(words) == 1 else 2
        return int(words - {"point"} == {self.letter})

    def is_hemisphere_pair(self, heading: str) -> bool:
        """Return whether a heading is like `N/S` or `East or West`, and so holds hemispheres."""
        words = words_of(heading) - {"or"}
        unclear = self.letter == "x" and _AMBIGUOUS_INITIAL in words
        return len(words) == 2 and len(set(map(self.sign, words)) - {0}) + unclear == 2

    def may_hold_hemispheres(self, heading: str) -> bool:
        """Return whether a heading is like `NS`, `lat_dir` or `hemisphere`."""
        return bool(words_of(heading) & {self.initials.lower(), *self.names, *_HEMISPHERE_WORDS})

    def reverses_sign(self, heading: str) -> bool:
        """Return whether a heading makes west or south positive. Raise if that is ambiguous."""
        words = words_of(heading)
        if any(self.sign(word) > 0 for word in words):
            return False
        if any(self.sign(word) < 0 and len(word) > 1 for word in words):
            return True
        initial = self.negative[0]
        if re.search(rf"([(\[°º]|deg[a-z]*[\W_])\s*{initial}\b", heading.lower()):
            return True
        if unclear := words & {initial, *[_AMBIGUOUS_INITIAL] * (self.letter == "x")}:
            raise ValueError(
                f"the {min(unclear).upper()} in {heading} may or may not mean {self.negative[1]}"
            )
        return False


LATITUDE = Coordinate(
    "latitude",
    {"lat", "latitude", "latdd", "latitud", "latitudine", "breite", "breitengrad", "enlem"}
    | {"緯度", "纬度", "위도", "широта"},
    "y",
    ["n", "north", "northern", "nord", "norte", "nördliche"],
    ["s", "south", "southern", "sud", "sur", "sul", "süd", "südliche"],
    parse_latitude,
)
LONGITUDE = Coordinate(
    "longitude",
    {"lon", "long", "lng", "longitude", "londd", "longdd", "longitud", "longitudine"}
    | {"länge", "längengrad", "boylam", "経度", "經度", "经度", "경도", "долгота"},
    "x",
    ["e", "east", "eastern", "est", "este", "leste", "ost", "östliche"],
    ["w", "west", "western", "ouest", "oeste", "ovest", "westliche"],
    parse_longitude,
)

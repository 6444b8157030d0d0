"""Normalize names as people write them, and suggest the valid name for a mistyped one."""

import enum
import functools
import re
import unicodedata
from collections.abc import Iterable, Sequence

# More valid names than this are not listed in a message.
_MOST_LISTED = 16
_UNIT = re.compile(
    r"[kcmn]?m[234]?|(kilo)?met(re|er)s?|deg(rees?)?|rad(ians?)?|s|sec(ond)?s?|min(ute)?s?"
    r"|h|hrs?|hours?|d|days?|yrs?|years?|kg|m?usd|k?mps|percent|pct"
)
FILLERS = frozenset({"and", "of", "the"})


class _MistakeKind(enum.IntEnum):
    """The kinds of mistake in a name, the likeliest first."""

    CASE = enum.auto()
    # Before a typo, or `altitude` would be `latitude` and not `altitude_km`.
    UNIT = enum.auto()
    TYPO = enum.auto()
    UNIT_AND_TYPO = enum.auto()
    PARTIAL = enum.auto()


# The kind of a mistake, and its size.
_Mistake = tuple[_MistakeKind, float]


@functools.lru_cache(maxsize=4096)
def column_key(heading: str) -> str:
    """Return a heading as columns are named: `Altitude (km)` is `altitude_km`."""
    # Turkish capitals of i have a dot, and its small I has none.
    plain = heading.replace("\u0130", "i").replace("\u0131", "i").lower()
    return re.sub(r"[\W_]+", "_", plain).strip("_")


def close_matches(word: str, valid: Iterable[str], partial: bool = True) -> list[str]:
    """Return the valid names that `word` may have been meant to be, the best first.

    The mistake may be another letter case or punctuation, a missing or wrong unit, a typo or, if
    `partial`, a shortened or lengthened name. Only matches of the likeliest kind are returned.
    Names that are equally good keep their order.
    """
    words = _words(word)
    mistakes = {name: mistake for name in valid if (mistake := _mistake(words, name))}
    likeliest = min((kind for kind, _ in mistakes.values()), default=None)
    if likeliest == _MistakeKind.PARTIAL and not partial:
        return []
    names = [name for name, (kind, _) in mistakes.items() if kind == likeliest]
    return sorted(names, key=lambda name: (mistakes[name], name != word))


def closest(word: str, valid: Iterable[str]) -> str | None:
    """Return the valid name that a word was most likely meant to be; None if none is close."""
    return next(iter(close_matches(word, valid)), None)


def hint_for(word: str, valid: Iterable[str], listed_in: str = "") -> str:
    """Return a remark on a wrong word, to follow a semicolon.

    It gives the close match or else the valid names. If those are many, it points to `listed_in`.
    """
    names = list(dict.fromkeys(valid))
    if (match := closest(word, names)) is not None:
        return f"the nearest is {match}"
    if not names:
        return "there are none here"
    if len(names) <= _MOST_LISTED:
        return f"choose from {', '.join(names)}" if names[1:] else f"there is only {names[0]}"
    return f"none of the {len(names):,} valid names is close" + (
        f", see {listed_in}" if listed_in else ""
    )


def _words(name: str) -> list[str]:
    """Split a name at its punctuation and its inner capitals, and drop its accents."""
    letters = unicodedata.normalize("NFKD", name)
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return column_key(re.sub("(?<=[a-z])(?=[A-Z])", "_", plain)).split("_")


def _mistake(words: list[str], name: str) -> _Mistake | None:
    """Return the mistake that turns `name` into `words`, if any. It may have lost its section."""
    forms = {name, name.rpartition(".")[2]}
    return min(
        filter(None, (_mistake_between(words, _words(form)) for form in forms)), default=None
    )


def _mistake_between(words: list[str], others: list[str]) -> _Mistake | None:
    letters, other_letters = "".join(words), "".join(others)
    if not (letters and other_letters):
        return None
    if letters == other_letters:
        return _MistakeKind.CASE, 0
    stem, other_stem = _without_unit(words), _without_unit(others)
    typos, stem_typos = (
        _count_typos(letters, other_letters),
        _count_typos("".join(stem), "".join(other_stem)),
    )
    if stem_typos == 0:
        return _MistakeKind.UNIT, typos or len(letters)
    if typos:
        return _MistakeKind.TYPO, typos
    if stem_typos:
        return _MistakeKind.UNIT_AND_TYPO, stem_typos
    share = _abbreviation_share(stem, other_stem)
    return (_MistakeKind.PARTIAL, -share) if share else None


def _without_unit(words: list[str]) -> list[str]:
    end = len(words)
    while end > 1 and _UNIT.fullmatch(words[end - 1]):
        end -= 1
    return words[:end]


def _count_typos(one: str, other: str) -> int | None:
    """Count the typos between two spellings; None if there are too many for their length."""
    length = max(len(one), len(other))
    # In three letters, any change but a swap makes another word.
    most = 1 if length == 3 and sorted(one) == sorted(other) else min(length // 4, 2)
    return next((count for count in range(most + 1) if _within_edits(one, other, count)), None)


def _within_edits(one: str, other: str, edits: int) -> bool:
    """Return whether up to `edits` letters added, dropped, changed or swapped make them equal."""
    if not edits or abs(len(one) - len(other)) > edits:
        return one == other
    pairs = enumerate(zip(one, other, strict=False))
    first = next((k for k, (a, b) in pairs if a != b), min(len(one), len(other)))
    one, other = one[first:], other[first:]
    rests = [(one[1:], other), (one, other[1:]), (one[1:], other[1:])]
    if one[:2] == other[:2][::-1]:
        rests.append((one[2:], other[2:]))
    return any(_within_edits(*rest, edits - 1) for rest in rests)


def _abbreviation_share(words: Sequence[str], others: Sequence[str]) -> float:
    """Return the share of the longer name's letters that the shorter keeps; 0 if it is unrelated.

    Each word of the shorter must match one of the longer's, in any order.
    """
    few, many = sorted(
        ([word for word in name if word not in FILLERS] for name in (words, others)), key=len
    )
    if not few or len(many) > 2 * len(few):
        return 0
    length, kept = max(len("".join(few)), len("".join(many))), 0
    for word in few:
        if not (partners := [other for other in many if _words_match(word, other)]):
            return 0
        partner = word if word in partners else partners[0]
        many.remove(partner)
        kept += min(len(word), len(partner))
    # A name that has lost whole words must keep more of its letters to be recognized.
    return kept / length if kept * (3 if many else 4) >= length else 0


def _words_match(word: str, other: str) -> bool:
    """Return whether two words are equal, or one is an abbreviation or a typo of the other."""
    short, long = sorted((word, other), key=len)
    # `evals` is short for `evaluations`.
    start = short.removesuffix("s") if long.endswith("s") else short
    if short == long or (len(start) >= 3 and long.startswith(start)):
        return True
    # Short words that differ in a letter are too often different words.
    return len(short) >= 7 and _count_typos(word, other) == 1

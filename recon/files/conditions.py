"""Conditions on rows, such as `mag >= 6 and type == "earthquake"`. They are parsed, never run.

condition  = term {"or" term}
term       = factor {"and" factor}
factor     = "not" factor | "(" condition ")" | test
test       = operand relation operand {relation operand}
           | column ["not"] "in" list | column "contains" text
"""

import contextlib
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

from recon.errors import InputError
from recon.files.dates import parse_utc

_MAX_DEPTH = 50
_NAME = r"[^\W\d]\w*"
_DATE = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?"
_TOKEN = re.compile(
    rf"(?P<date>{_DATE})"
    r"|(?P<number>[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?(?![\w.]))"
    r"""|(?P<text>"(?:[^"]|"")*"|'(?:[^']|'')*'|“[^”]*”)"""
    rf"|(?P<name>`(?:[^`]|``)+`|{_NAME})"
    r"|(?P<sign>[<>=!]=|<>|&&|\|\||[<>=≤≥≠&|()\[\],])"
    r"|(?P<stray>\S\w*)"
)
_KEYWORDS = {"and", "or", "not", "in", "contains", "true", "false"}
_SYNONYMS = {"=": "==", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">="}
_SYNONYMS |= {"&": "and", "&&": "and", "|": "or", "||": "or"}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}


class ColumnName(NamedTuple):
    """A column, as the user names it."""

    name: str


class DateValue(NamedTuple):
    """A moment in UTC or, if it was given without a time, the whole day that begins there."""

    time_s: float
    whole_day: bool


Operand: TypeAlias = ColumnName | DateValue | bool | float | str


class CellTest(NamedTuple):
    """A comparison of a column with an operand. `!=` is stored as `not` around `==`."""

    column: str
    relation: str
    other: Operand


class Compound(NamedTuple):
    """Conditions under `and` or `or`, or one under `not`."""

    word: str
    parts: tuple["Condition", ...]


Condition: TypeAlias = CellTest | Compound


class _Token(NamedTuple):
    # The name of its group in the pattern or, for a sign or keyword, its usual spelling.
    kind: str
    text: str
    start: int


def parse_condition(text: str) -> Condition:
    """Return a condition's tree, or say where it goes wrong."""
    parser = _Parser(text)
    condition = parser.condition()
    parser.expect("end", "`and`, `or` or the end")
    return condition


def columns_in(condition: Condition) -> Iterator[str]:
    """Yield the names of the columns that a condition reads."""
    if isinstance(condition, Compound):
        for part in condition.parts:
            yield from columns_in(part)
    else:
        yield condition.column
        if isinstance(condition.other, ColumnName):
            yield condition.other.name


def spell_column(heading: str) -> str:
    """Return a heading as it is written in a condition, in backticks if need be."""
    plain = re.fullmatch(_NAME, heading) and heading.lower() not in _KEYWORDS
    return heading if plain else _quoted(heading, "`")


def spell_text(text: str) -> str:
    """Return a text as a quoted literal of a condition."""
    return _quoted(text, '"')


def _quoted(text: str, mark: str) -> str:
    return f"{mark}{text.replace(mark, 2 * mark)}{mark}"


def _unquoted(text: str) -> str:
    return text[1:-1].replace(2 * text[0], text[0]) if text[0] in "`\"'“" else text


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        kind, word = str(match.lastgroup), match[0].lower()
        if kind == "sign" or (kind == "name" and word in _KEYWORDS):
            kind = _SYNONYMS.get(word, word)
        yield _Token(kind, match[0], match.start())
    yield _Token("end", "", len(text))


def _parse_date(text: str) -> DateValue:
    return DateValue(parse_utc(text).timestamp(), ":" not in text)


def _joined_conditions(word: str, parts: list[Condition]) -> Condition:
    return parts[0] if len(parts) == 1 else Compound(word, tuple(parts))


class _Parser:
    """A recursive-descent parser, with a method for each rule of the grammar."""

    def __init__(self, text: str) -> None:
        self._text, self._depth = text, 0
        self._ahead = list(_tokens(text))[::-1]

    def condition(self) -> Condition:
        return self._parse_series("or", lambda: self._parse_series("and", self._parse_factor))

    def expect(self, kind: str, wanted: str) -> _Token:
        if token := self._take_token(kind):
            return token
        raise self._unexpected_token_error(wanted)

    def _take_token(self, *kinds: str) -> _Token | None:
        return self._ahead.pop() if self._ahead[-1].kind in kinds else None

    def _unexpected_token_error(self, wanted: str) -> InputError:
        token = self._ahead[-1]
        found = f"{token.text!r} at character {token.start + 1}" if token.text else "the end"
        hints = {
            "name": "; put text in quotes, and a name with spaces or signs in backticks",
            "stray": "; it is not closed" if token.text[:1] in "`\"'“" else "",
        }
        return self._error(f"expected {wanted}, but found {found}{hints.get(token.kind, '')}")

    def _error(self, cause: str) -> InputError:
        return InputError(f"in {self._text[:200]!r}: {cause}")

    def _parse_series(self, word: str, part: Callable[[], Condition]) -> Condition:
        parts = [part()]
        while self._take_token(word):
            parts.append(part())
        return _joined_conditions(word, parts)

    def _parse_factor(self) -> Condition:
        if not (opening := self._take_token("not", "(")):
            return self._parse_test()
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise self._error(f"it is nested more than {_MAX_DEPTH} deep")
        if opening.kind == "not":
            inner: Condition = Compound("not", (self._parse_factor(),))
        else:
            inner = self.condition()
            self.expect(")", "`and`, `or` or a closing bracket")
        self._depth -= 1
        return inner

    def _parse_test(self) -> Condition:
        left = self._parse_operand()
        if isinstance(left, ColumnName) and (word := self._take_token("not", "in", "contains")):
            if word.kind == "contains":
                text = self.expect("text", "a text in quotes").text
                return CellTest(left.name, "contains", _unquoted(text))
            if word.kind == "in":
                return self._parse_value_list(left)
            self.expect("in", "`in`")
            return Compound("not", (self._parse_value_list(left),))
        tests = []
        while relation := self._take_token(*_MIRRORED):
            tests.append(self._comparison(left, relation.kind, left := self._parse_operand()))
        if not tests:
            raise self._unexpected_token_error("a comparison such as ==, >= or `in`")
        return _joined_conditions("and", tests)

    def _parse_value_list(self, column: ColumnName) -> Condition:
        closing = (
            ")" if self._take_token("(") else self.expect("[", "a list such as [1, 2]") and "]"
        )
        tests = [self._comparison(column, "==", self._parse_operand())]
        while self._take_token(",") and self._ahead[-1].kind != closing:
            tests.append(self._comparison(column, "==", self._parse_operand()))
        self.expect(closing, f"a comma or {closing}")
        return _joined_conditions("or", tests)

    def _comparison(self, left: Operand, relation: str, right: Operand) -> Condition:
        if not isinstance(left, ColumnName):
            if not isinstance(right, ColumnName):
                raise self._error("a comparison needs a column; put an odd name in backticks")
            return self._comparison(right, _MIRRORED[relation], left)
        if relation == "!=":
            return Compound("not", (self._comparison(left, "==", right),))
        if relation != "==" and isinstance(right, str | bool):
            raise self._error(
                f"{right!r} has no order; give a number without quotes, or a date as 2024-03-20"
            )
        return CellTest(left.name, relation, right)

    def _parse_operand(self) -> Operand:
        if not (token := self._take_token("name", "text", "number", "date", "true", "false")):
            raise self._unexpected_token_error("a column, a number, a date or a text in quotes")
        text = _unquoted(token.text)
        match token.kind:
            case "name":
                return ColumnName(text)
            case "number":
                return float(text)
            case "date":
                try:
                    return _parse_date(text)
                except ValueError as error:
                    raise self._error(str(error)) from None
            case "text":
                with contextlib.suppress(ValueError):
                    return _parse_date(text) if re.fullmatch(_DATE, text) else text
                return text
        return token.kind == "true"

"""Write docs/reference/ from the job schemas. A test fails when the pages are out of date."""

import inspect
import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from recon.engine.architecture import Job
from recon.files.job_keys import subsection
from recon.missions import architecture_homes
from recon.missions.catalogue import architecture_class
from recon.missions.imaging.events.classes import EventClass
from recon.missions.imaging.events.location_settings import PlaceKeys
from recon.missions.imaging.job.fleet import FleetTable
from recon.missions.imaging.job.providers import Provider
from recon.settings import Section, as_list

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
# By a table: another one whose keys it takes too, as its description says.
_LISTED_ELSEWHERE: dict[type[Section], type[Section]] = {
    EventClass: PlaceKeys,
    Provider: FleetTable,
}
_NOTICE = "<!-- Written by `make reference`. Edit the schema, not this page. -->"


def _allowed(field: FieldInfo) -> str:
    if get_origin(field.annotation) is Literal:
        return ", ".join(f"`{option}`" for option in get_args(field.annotation))
    if isinstance(facts := field.json_schema_extra, dict):
        return f"{facts['low']:g} to {facts['high']:g}"
    limits = {
        name: getattr(limit, name)
        for limit in field.metadata
        for name in ("ge", "gt", "le")
        if hasattr(limit, name)
    }
    if {"ge", "le"} <= limits.keys():
        return f"{limits['ge']:g} to {limits['le']:g}"
    return f"above {limits['gt']:g}" if "gt" in limits else ""


def _tables(section: type[Section], name: str, inherited: type[Section] | None) -> Iterator[str]:
    """Yield the lines for a table and those within it, without the keys it inherits."""
    skipped = inherited.model_fields if inherited else {}
    fields = {key: field for key, field in section.model_fields.items() if key not in skipped}
    if fields:
        yield from (f"## `{name}`", "", inspect.cleandoc(section.__doc__ or ""), "")
        yield from ("| Key | Default | Allowed | Meaning |", "|---|---|---|---|")
    for key, field in fields.items():
        meaning = " ".join((field.description or "").split())
        yield f"| `{key}` | {_default(field)} | {_allowed(field)} | {meaning} |"
    yield from [""] * bool(fields)
    for key, field in fields.items():
        if inner := subsection(field.annotation):
            heading = _heading(f"{name.strip('[]')}.{key}", field)
            yield from _tables(inner, heading, _LISTED_ELSEWHERE.get(inner))


def _heading(path: str, field: FieldInfo) -> str:
    if get_origin(field.annotation) is dict:
        return f"[{path}.COLUMN]"
    return f"[[{path}]]" if get_origin(field.annotation) is list else f"[{path}]"


def _is_names(value: object) -> bool:
    return bool(value) and all(isinstance(item, str) for item in as_list(value))


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value: Any = field.get_default(call_default_factory=True)
    if subsection(field.annotation) and not _is_names(value):
        return "see below" if value else "none"
    return "unset" if value is None else f"`{json.dumps(value)}`"


def _page(title: str, lead: str, schema: type[Job]) -> str:
    lines = [f"# {title}", "", _NOTICE, "", lead, ""]
    for name, field in schema.model_fields.items():
        common = Job.model_fields.get(name) if schema is not Job else None
        if section := subsection(field.annotation):
            inherited = common.annotation if common else _LISTED_ELSEWHERE.get(section)
            lines += _tables(section, _heading(name, field), inherited)
        else:
            lines += [f"## `[{name}]`", "", inspect.cleandoc(field.description or ""), ""]
    return "\n".join(lines)


def pages() -> dict[str, str]:
    """Return the text of each page by its file name."""
    users = defaultdict(list)
    for name in architecture_homes():
        users[architecture_class(name).schema].append(f"`{name}`")
    written = {"common.md": _page("Keys of every job", "See also [job files](../jobs.md).", Job)}
    for schema, names in users.items():
        lead = (
            f"For {', '.join(names)}, beside the [keys of every job](common.md). "
            + (schema.__doc__ or "").strip()
        )
        title = f"{schema.kind().replace('-', ' ').capitalize()} job keys"
        written[f"{schema.kind()}.md"] = _page(title, lead, schema)
    return written


if __name__ == "__main__":
    for file_name, text in pages().items():
        (FOLDER / file_name).write_text(text, encoding="utf-8")

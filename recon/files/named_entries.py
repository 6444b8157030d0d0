"""A job's lists of named tables, whose entries a key can name: `platforms.radar.dry_mass_kg`."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, TypeAdapter
from pydantic.fields import FieldInfo

from recon.errors import InputError
from recon.files.job_keys import declared_keys, subsection
from recon.settings import Section


class NamedList(NamedTuple):
    """A key whose value is a list of tables, each with a `name`."""

    key: str
    declaration: FieldInfo
    entry_schema: type[Section]

    def entries(self, tables: dict[str, Any], context: object = None) -> list[Any]:
        """Return a job's entries, or the default ones, as tables that are not yet checked."""
        holder, last = self._holder(tables)
        if last not in holder:
            default = self.declaration.get_default(call_default_factory=True)
            return [entry.model_dump() for entry in default] if isinstance(default, list) else []
        # These validators expand a name such as "today" into its entries.
        steps = [step for step in self.declaration.metadata if isinstance(step, BeforeValidator)]
        expanded: Any = Annotated[(object, None, *steps)]
        entries = TypeAdapter(expanded).validate_python(holder[last], context=context)
        return entries if isinstance(entries, list) else [entries]

    def pop_entry_tables(self, tables: dict[str, Any]) -> dict[str, Any]:
        """Take out of a job the tables such as `[launch.vehicles.Electron]`, by name."""
        holder, last = self._holder(tables)
        if not isinstance(given := holder.get(last), dict):
            return {}
        # One table may stand for a list of one, and its own keys stay.
        names = [name for name in given if name not in self.entry_schema.model_fields]
        found = {name: given.pop(name) for name in names if isinstance(given[name], dict)}
        if found and not given:
            del holder[last]
        return found

    def refuse_nameless_table(self, tables: dict[str, Any], origin: Path | str) -> None:
        """Refuse a key such as `platforms.dry_mass_kg`, which makes one table of the whole list."""
        holder, last = self._holder(tables)
        needs_name = self.entry_schema.model_fields["name"].is_required()
        if (
            needs_name
            and isinstance(holder.get(last), dict)
            and "name" not in self.entries(tables)[0]
        ):
            raise InputError(
                f"{origin}: {self.key} is a list of named tables. Set a key of one as "
                f"{self.key}.NAME.KEY, or give a whole table with its name"
            )

    def find(self, key: str, entries: Sequence[Any], origin: Path | str) -> tuple[int, str, str]:
        """Return the index of the entry that a key names, that name, and the rest of the key.

        A name may have any letter case, may hold dots, and may be in quotation marks.
        """
        names = [entry.get("name") if isinstance(entry, dict) else None for entry in entries]
        folded = [name.casefold() if isinstance(name, str) else None for name in names]
        parts = key.removeprefix(self.key).split(".")[1:]
        for count in range(len(parts) - 1, 0, -1):
            name = ".".join(parts[:count])
            if folded.count(wanted := name.strip("\"'").casefold()) > 1:
                raise InputError(f"{origin}: {key} is unclear, as several entries have that name")
            if wanted in folded:
                return folded.index(wanted), name, ".".join(parts[count:])
        known = ", ".join(str(name) for name in names if name is not None)
        listing = f"the names are {known}" if known else "no entry of this job has a name"
        if len(parts) < 2:
            raise InputError(f"{origin}: write {self.key}.NAME.KEY in place of {key}; {listing}")
        raise InputError(f"{origin}: {self.key} has no entry named {parts[0]}; {listing}")

    def _holder(self, tables: dict[str, Any]) -> tuple[dict[str, Any], str]:
        """Return the table that holds the list, and the list's key in it."""
        *sections, last = self.key.split(".")
        for section in sections:
            tables = inner if isinstance(inner := tables.get(section), dict) else {}
        return tables, last


@functools.cache
def named_lists(schema: type[Section]) -> list[NamedList]:
    """Return all such lists of a job's schema."""
    return [
        NamedList(key, declaration, entry)
        for key, declaration in declared_keys(schema)
        # A key that holds a single table has that table's class as its annotation.
        if (entry := subsection(declaration.annotation))
        and entry is not declaration.annotation
        and "name" in entry.model_fields
    ]

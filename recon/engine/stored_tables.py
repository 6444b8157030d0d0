"""Give the job of a run file its types, and the defaults of keys that came after its release."""

import contextlib
import functools
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import Field, TypeAdapter, ValidationError

from recon.engine.monte_carlo import MonteCarlo
from recon.engine.report_settings import ReportWithBudget
from recon.engine.requirements import Limits
from recon.errors import InputError
from recon.search.settings import SearchSettings
from recon.settings import Section, as_list

Schema = TypeVar("Schema", bound=Section)
_adapter = functools.cache(TypeAdapter)


class _Constellation(Section):
    architecture: str


class _OwnProblem(Section):
    name: str
    parameters: dict[str, Any]
    variables: list[Any]
    objectives: list[Any]


class CommonTables(Section):
    """The part of a stored job that can be read without its mission, which is slow to import."""

    # A job has either this, or else `problem` if a user's program defined it.
    constellation: _Constellation | None = None
    problem: _OwnProblem | None = None
    monte_carlo: MonteCarlo
    search: SearchSettings
    requirements: dict[str, Limits] = Field(default_factory=dict)
    report: ReportWithBudget = ReportWithBudget.model_construct()

    @property
    def architecture(self) -> str:
        """The architecture's name; empty for a user's own problem."""
        return self.constellation.architecture if self.constellation else ""


def damaged_run(origin: Path | str, cause: Exception | str) -> InputError:
    """Return the error for a run file whose content cannot be read."""
    return InputError(f"{origin}: not a Recon run, or truncated or damaged ({cause})")


def typed_job(schema: type[Schema], job: object, origin: Path | str) -> Schema:
    """Return the job of the run file `origin`, and refuse it if a key has the wrong type.

    The schema's limits and validators are for new jobs, and do not run: they open files, fill in
    values, and may refuse what an older release accepted. Keys that the schema lacks are skipped.
    """
    try:
        return _table(schema, job, "job")
    except ValueError as error:
        raise damaged_run(origin, error) from error


def common_tables(job: object, origin: Path | str) -> CommonTables:
    """Return the common tables of the job of the run file `origin`."""
    tables = typed_job(CommonTables, job, origin)
    if not (tables.constellation or tables.problem):
        raise damaged_run(origin, "job.constellation is missing")
    return tables


def _table(schema: type[Schema], stored: object, key: str) -> Schema:
    table, values = _value(dict, stored, key), {}
    for name, declared in schema.model_fields.items():
        if name in table:
            values[name] = _value(declared.annotation, table[name], f"{key}.{name}")
        elif declared.is_required():
            raise ValueError(f"{key}.{name} is missing")
    return schema.model_construct(**values)


def _value(kind: Any, stored: object, key: str) -> Any:
    """Return a stored value as the type `kind`, without the validators that annotate that type."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return _value(arguments[0], stored, key)
    if origin in (Union, UnionType):
        if stored is None and NoneType in arguments:
            return None
        *others, last = (member for member in arguments if member is not NoneType)
        for member in others:
            with contextlib.suppress(ValueError):
                return _value(member, stored, key)
        return _value(last, stored, key)
    if origin is list:
        items = enumerate(_value(list, as_list(stored), key), 1)
        return [_value(arguments[0], item, f"{key}[{number}]") for number, item in items]
    if origin is dict:
        entries = _value(dict, stored, key).items()
        return {name: _value(arguments[1], entry, f"{key}.{name}") for name, entry in entries}
    if isinstance(kind, type) and issubclass(kind, Section):
        return _table(kind, stored, key)
    try:
        return _adapter(kind).validate_python(stored)
    except ValidationError as error:
        raise ValueError(f"{key}: {error.errors()[0]['msg'].lower()}") from None

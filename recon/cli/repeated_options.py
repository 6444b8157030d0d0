"""Options that are given more than once."""

from collections import Counter
from typing import Any

from typer.core import TyperCommand, TyperOption

from recon.cluster.launcher import supervised
from recon.compiling import is_first_rank
from recon.errors import warn


class WarnsOfRepeats(TyperCommand):
    """A command that warns when it drops the earlier values of an option.

    The last value holds, since a script may repeat an option in order to override it. An option
    that is declared as a list takes all of its values.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # One warning is enough, and a supervisor has given it before it starts its ranks.
        if is_first_rank() and not supervised():
            values, _, order = self.make_parser(ctx).parse_args(list(args))
            for option, count in Counter(order).items():
                if count > 1 and isinstance(option, TyperOption) and _drops_values(option):
                    last = values[str(option.name)]
                    warn(f"{option.opts[0]} is given {count} times; only the last, {last}, is used")
        return super().parse_args(ctx, args)


def _drops_values(option: TyperOption) -> bool:
    # A flag says the same each time, unless it has an opposite.
    return bool(option.secondary_opts) if option.is_flag else not option.multiple

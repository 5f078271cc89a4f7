"""`InputError`, for mistakes that the user can correct, and the checks of options that raise it."""

import math
import re
from collections.abc import Collection
from numbers import Integral, Real


class InputError(ValueError):
    """The input or an option is wrong. The message says what, where and what to do.

    A message has each flag in backticks, with its value if it advises one: `--format edges`. Only
    those are shown to Python as keywords, so a user's own text stays as it is.

    Advice that holds only for a network's own file is a second argument, so that the reader of
    another table can give its own instead.
    """

    def __str__(self) -> str:
        return _FLAG.sub(_as_keyword, self.message)

    @property
    def message(self) -> str:
        """The message as written, for another error to quote."""
        return " ".join(map(str, filter(None, self.args)))

    @property
    def for_shell(self) -> str:
        """The message with flags. `str(error)` shows them as Python keywords."""
        return _FLAG.sub(lambda found: found[0].strip("`"), self.message)


_SWITCHES = {
    "overwrite": "overwrite=True",
    "skip-bad-rows": "skip_bad_rows=True",
    "two-mode": "two_mode=True",
    "directed": "directed=True",
    "undirected": "directed=False",
    "header": "header=True",
    "no-header": "header=False",
    "transpose": "transpose=True",
    "no-transpose": "transpose=False",
}
_FLAG = re.compile(r"`--?(?P<name>[a-z][a-z-]*)(?: (?P<value>[^`]+))?`")


def _as_keyword(found: re.Match[str]) -> str:
    """Return a flag as the keyword argument that a Python caller would pass."""
    keyword, value = found["name"].replace("-", "_"), found["value"]
    if value is None:
        return _SWITCHES.get(found["name"], keyword)
    return f"{keyword}={value if value.isdigit() else repr(value.strip(chr(39)))}"


def flag(name: str) -> str:
    """Return the command-line flag of a keyword, such as --min-size for min_size."""
    return "-" * min(len(name), 2) + name.replace("_", "-")


def check_whole(name: str, value: object, least: int, most: int = 2**63 - 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(
            f"`{flag(name)}` must be a whole number of at least {least}, not {value!r}."
        )
    if int(value) > most:
        raise InputError(f"`{flag(name)}` must be at most {most:,}, not {value!r}.")


def check_number(name: str, value: object, least: float = 0, most: float = math.inf) -> None:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (math.isfinite(number) and least <= number <= most):
        span = f"of at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"`{flag(name)}` must be a number {span}, not {value!r}.")


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"`{flag(name)}` must be one of {', '.join(choices)}, not {value!r}.")


def quoted(value: object) -> str:
    """Quote a user's value for a message, shortened and with control characters escaped."""
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value)[:60])
    return f'"{text}{"..." * (len(str(value)) > 60)}"'

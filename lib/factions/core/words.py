"""Wording that is shared by messages and reports."""


def pluralize(number: int, noun: str, plural: str | None = None) -> str:
    """Return a number with its noun, such as "1 gang" or "1,200 gangs"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"

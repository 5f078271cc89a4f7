"""An MkDocs hook that appends the help text of every command to commands.md."""

from collections.abc import Iterator
from typing import Any

import click

from factions.cli import factions


def help_sections(context: click.Context, level: int) -> Iterator[str]:
    """Yield a Markdown section for the context's command, and one for each of its subcommands."""
    yield f"{'#' * level} {context.command_path}\n\n```text\n{context.get_help()}\n```"
    for name, command in getattr(context.command, "commands", {}).items():
        child = click.Context(command, context, name)
        yield from help_sections(child, 2 if context.parent is None else 3)


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    if page.file.src_uri != "reference/commands.md":
        return markdown
    root = click.Context(factions, None, "factions", terminal_width=80, **factions.context_settings)
    return "\n\n".join([markdown, *help_sections(root, 2)])

"""The flag --config, which takes a command's options from a file."""

import tomllib

import click

from factions.core.errors import InputError


def _load_config(context: click.Context, _: click.Parameter, path: str | None) -> None:
    """Take defaults from a TOML file, whose keys are flags at the top or under a command."""
    if path is None:
        return
    try:
        with open(path, encoding="utf-8-sig") as file:
            settings = tomllib.loads(file.read())
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"--config {path}: {error}.") from None
    tables = {
        name: settings.pop(name) for name in list(settings) if isinstance(settings[name], dict)
    }
    if unknown := tables.keys() - set(getattr(context.find_root().command, "commands", ())):
        raise InputError(f"{path}: [{min(unknown)}] is not a command.")
    options = (p for p in context.command.params if isinstance(p, click.Option))
    known = {p.opts[0].lstrip("-").replace("-", "_"): p for p in options}
    defaults = {}
    for key, value in (settings | tables.get(context.command.name or "", {})).items():
        name = key.replace("-", "_")
        if name == "undirected" and isinstance(value, bool):
            name, value = "directed", not value
        if name not in known or name == "config":
            raise InputError(f"{path}: {key} is not an option of `{context.command_path}`.")
        listed = value if isinstance(value, list) else [value]
        # As text, so that it is checked like a flag: int(2.5) would pass.
        texts = [str(item) for item in listed]
        option = known[name]
        defaults[str(option.name)] = given = texts if option.multiple else ",".join(texts)
        try:
            option.type_cast_value(context, given)
        except click.BadParameter as error:
            raise InputError(f"{path}: {key}: {error.message}") from None
    context.default_map = defaults


config = click.option(
    "--config",
    metavar="FILE.toml",
    is_eager=True,
    expose_value=False,
    callback=_load_config,
    help="Options from a file, as in conf/. Flags win over it.",
)

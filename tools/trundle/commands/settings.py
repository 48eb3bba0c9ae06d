"""trundle settings"""

from collections.abc import Iterable
from pathlib import Path

import click

from trundle import settings_file
from trundle.errors import BadInput
from trundle.link import Link, Refused, open_link, port_option
from trundle.robot import change_settings


@click.group("settings")
def command() -> None:
    """Copy a robot's settings to a file, or a file's to a robot."""


@command.command("export")
@click.argument("file", default="-", type=click.Path(dir_okay=False, allow_dash=True))
@port_option
def export(file: str, port: str | None) -> None:
    """Write every setting to FILE (default: standard output)."""
    with open_link(port) as link:
        values = link.ask("get").pairs
    if file == "-":
        click.echo(settings_file.text_of(values), nl=False)
        return
    kept = settings_file.write(Path(file), values)
    click.echo(f"Wrote {len(values)} settings to {file}" + f"; the old file is {kept}" * bool(kept))


@command.command("import")
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@port_option
def import_(file: Path, port: str | None) -> None:
    """Set and save all the settings in FILE, or none. Others keep their values."""
    values = settings_file.read(file)
    with open_link(port) as link:
        spare = _for_other_parts(link, values)
        values = {name: value for name, value in values.items() if name not in spare}
        try:
            changes = change_settings(link, values)
        except Refused as refusal:
            if refusal.name == "busy":
                raise
            raise BadInput(f"{file}: {refusal}. Nothing was changed") from refusal
        link.ask("save")
    for name, (old, new) in sorted(changes.items()):
        click.echo(f"{name}: {old} -> {new}")
    click.echo(f"Saved on the robot: {len(changes)} of {len(values)} settings changed")
    if spare:
        click.echo(f"Left out, as the robot lacks their parts: {', '.join(spare)}")


def _for_other_parts(link: Link, names: Iterable[str]) -> list[str]:
    own, spare = link.ask("get").pairs, []
    for name in (name for name in names if name not in own):
        try:
            link.ask(f"help {name}")
        except Refused as refusal:
            spare += [name] if "lacks the part" in str(refusal) else []
    return spare

"""trundle parts"""

import json

import click

from trundle.errors import BadInput
from trundle.image.source import ROBOT_ROOT, read
from trundle.parts import Part, all_parts


@click.command("parts")
@click.argument("name", required=False)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each part.")
def command(name: str | None, as_json: bool) -> None:
    """List the parts that you can use without the firmware, or show how to install and use one."""
    parts = all_parts()
    chosen = [part for part in parts if not name or name.lower() in (part.name, part.module)]
    if not chosen:
        raise BadInput(f"no part {name!r}; choose from {', '.join(part.name for part in parts)}")
    for part in chosen:
        if as_json:
            paths = {key: str(ROBOT_ROOT / getattr(part, key)) for key in ("package", "example")}
            click.echo(json.dumps({"version": 1, **part._asdict(), **paths}))
        else:
            click.echo(_in_full(part, parts) if name else f"{part.name:17}{part.summary}")
    if not (name or as_json):
        click.echo("\nTo install one, and for its example: trundle parts NAME")


def _in_full(part: Part, parts: list[Part]) -> str:
    example = read(ROBOT_ROOT / part.example)
    others = [
        other
        for other in parts
        if f"from {other.module} " in example and not set(other.files) <= set(part.files)
    ]
    installs = [f'mpremote mip install "{ROBOT_ROOT / each.package}"' for each in (part, *others)]
    return "\n".join(
        (
            f"{part.summary}\nIt installs {', '.join(part.files)}.\n",
            installs[0],
            *(f"{line}  # for the example" for line in installs[1:]),
            f'mpremote run "{ROBOT_ROOT / part.example}"\n',
            example.rstrip(),
        )
    )

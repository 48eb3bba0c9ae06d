"""The files that let `mpremote mip install` do the job. To write them again, in a checkout:

python -m trundle.flash.package
"""

import json
from importlib.metadata import version
from pathlib import Path

from trundle.flash.build_id import FROM_SOURCE
from trundle.image.build import BUILD_INFO, ROBOT_ROOT, make_image
from trundle.image.source import read
from trundle.parts import part_packages

BOARD = "pico"
# Earlier names that the docs gave out. No build sees what a user of mip will import.
_OLD_NAMES = ("nav.pose", "boards.vacuum")
_WRITTEN = "tools/mip"  # has what the build writes, since mip can only copy
_PARTS = "firmware/standby/parts.py"


def package_files(root: Path = ROBOT_ROOT) -> dict[str, str]:
    """By path in the checkout."""
    image = make_image(BOARD, source=True, root=root, also=_OLD_NAMES)
    texts = {name: text.decode() for name, text in image.files.items()}
    info = texts[BUILD_INFO].replace(image.build, FROM_SOURCE)
    texts[BUILD_INFO] = info.replace("trundle build", "trundle.flash.package")
    # The list goes first, so that trundle flash can tidy up after an install that was cut short.
    names = sorted(texts, key=lambda name: (name != BUILD_INFO, name == "main.py", name))
    places = {name: _place(name, texts[name], root) for name in names}
    urls = ",\n".join(f"    {json.dumps(pair)}" for pair in places.items())
    head = f'{{\n  "version": "{version("trundle")}",\n  "deps": [],\n'
    return {
        "package.json": f'{head}  "urls": [\n{urls}\n  ]\n}}\n',
        _PARTS: texts[_PARTS],
        **part_packages(root),
        **{place: texts[name] for name, place in places.items() if place.startswith(_WRITTEN)},
    }


def _place(name: str, text: str, root: Path) -> str:
    """Where the checkout has this file of the image."""
    for place in (name, f"compat/{name}", f"firmware/{name}"):
        if name == _PARTS or (root / place).is_file() and read(root / place) == text:
            return place
    return f"{_WRITTEN}/{name.replace('/', '_')}"


if __name__ == "__main__":
    for name, text in package_files().items():
        (ROBOT_ROOT / name).parent.mkdir(exist_ok=True)
        (ROBOT_ROOT / name).write_text(text, newline="\n")
        print(f"wrote {name}")

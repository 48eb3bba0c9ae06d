"""The files that let `mpremote mip install` do the job. To write them again, in a checkout:

python -m trundle.flash.package
"""

import json
from importlib.metadata import version
from pathlib import Path

from trundle.flash.build_id import FROM_SOURCE
from trundle.image.build import BUILD_INFO, ROBOT_ROOT, make_image

BOARD = "pico"
_SOURCES = {"main.py": "firmware/main.py", BUILD_INFO: f"tools/mip/{BUILD_INFO}"}


def package_files(root: Path = ROBOT_ROOT) -> dict[str, str]:
    """By path in the checkout."""
    image = make_image(BOARD, source=True, root=root)
    # The list goes first, so that trundle flash can tidy up after an install that was cut short.
    names = sorted(image.files, key=lambda name: (name != BUILD_INFO, name == "main.py", name))
    urls = ",\n".join(f"    {json.dumps([name, _SOURCES.get(name, name)])}" for name in names)
    head = f'{{\n  "version": "{version("trundle")}",\n  "deps": [],\n'
    info = image.files[BUILD_INFO].decode().replace(image.build, FROM_SOURCE)
    return {
        "package.json": f'{head}  "urls": [\n{urls}\n  ]\n}}\n',
        _SOURCES[BUILD_INFO]: info.replace("trundle build", "trundle.flash.package"),
    }


if __name__ == "__main__":
    for name, text in package_files().items():
        (ROBOT_ROOT / name).write_text(text, newline="\n")
        print(f"wrote {name}")

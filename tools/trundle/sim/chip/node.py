"""Finds Node, and installs rp2040js into the user's cache the first time that it is needed."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from platformdirs import user_cache_path

from trundle.errors import TrundleError

# Pinned: the scripts in js/ reach into it, and the fast core copies its cycle counts.
EMULATOR_VERSION = "1.4.3"
OLDEST_NODE = 18
_ENTRY = "node_modules/rp2040js/dist/esm/index.js"
_REMEDY = f"install Node {OLDEST_NODE} or later, with npm, from nodejs.org; or leave out --chip"


def find_node() -> str:
    node = shutil.which("node")
    if node is None:
        raise TrundleError(f"the emulated chip needs Node, which is not on PATH; {_REMEDY}")
    said = subprocess.run([node, "--version"], capture_output=True, text=True).stdout.strip()
    major = re.match(r"v(\d+)", said)
    if not major or int(major[1]) < OLDEST_NODE:
        raise TrundleError(f"{node} is version {said or 'unknown'}; {_REMEDY}")
    return node


def find_emulator() -> Path:
    """The entry script of rp2040js."""
    cache = Path(os.environ.get("TRUNDLE_CACHE") or user_cache_path("trundle")).resolve()
    home = cache / f"rp2040js-{EMULATOR_VERSION}"
    if not (home / _ENTRY).is_file():
        _install(home)
    return home / _ENTRY


def _install(home: Path) -> None:
    npm = shutil.which("npm")
    if npm is None:
        raise TrundleError(f"the emulated chip needs npm, which is not on PATH; {_REMEDY}")
    print(f"Installing rp2040js {EMULATOR_VERSION} into {home}", file=sys.stderr)
    home.parent.mkdir(parents=True, exist_ok=True)
    # Installed aside and then renamed, so that neither a cut nor a second process spoils it.
    with tempfile.TemporaryDirectory(dir=home.parent) as folder:
        fresh = Path(folder, "fresh")
        fresh.mkdir()
        options = ["--prefix", str(fresh), "--ignore-scripts", "--no-audit", "--no-fund"]
        command = [npm, "install", *options, f"rp2040js@{EMULATOR_VERSION}"]
        done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
        if done.returncode or not (fresh / _ENTRY).is_file():
            why = done.stderr.strip().partition("\n")[0]
            raise TrundleError(
                f"npm could not install rp2040js ({why}); it needs the network once, so connect "
                "and try again"
            )
        if not (home / _ENTRY).is_file():
            shutil.rmtree(home, ignore_errors=True)
        try:
            fresh.rename(home)
        except OSError:
            if not (home / _ENTRY).is_file():
                raise

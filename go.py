#!/usr/bin/env python3
"""Runs Trundle from a checkout. The first use makes .venv and installs what is needed.

python go.py sim --out runs    any trundle command
python go.py test              the tests, on every core; takes pytest's options
python go.py setup             only install, with the tools for development
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "trundle-installed"


def set_up(for_development: bool) -> None:
    """Installs again when pyproject.toml has changed, or the checkout has moved."""
    state = (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    plain = hashlib.sha256(state).hexdigest()
    wanted = plain + "[dev]" * for_development
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text().startswith(wanted):
        return
    print(f"Setting up {VENV}. This takes a minute, once.", file=sys.stderr)
    if not (PYTHON.exists() and STAMP.exists()):
        step(
            [sys.executable, "-m", "venv", str(VENV)],
            "could not make .venv; on Debian or Ubuntu, install python3-venv",
        )
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    step(
        [*pip, "--editable", ".[dev]" if for_development else "."],
        "pip could not install Trundle, for the reason above; mend that, and run this again",
    )
    STAMP.write_text(wanted)


def step(command: "list[str]", failure: str) -> None:
    # Standard output is kept clean for --json.
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        sys.stderr.buffer.write(done.stdout)
        sys.exit(f"go.py: {failure}")


def main() -> int:
    if sys.version_info < (3, 11):
        sys.exit(f"go.py: Trundle needs Python 3.11 or later, not {sys.version.split()[0]}")
    arguments = sys.argv[1:]
    if not arguments:
        print(__doc__, file=sys.stderr)
        return 2
    set_up(for_development=arguments[0] in ("test", "setup"))
    if arguments[0] == "setup":
        return 0
    if arguments[0] == "test":
        os.chdir(ROOT)
        arguments = ["pytest", "-n", "auto", *arguments[1:]]
    else:
        arguments = ["trundle", *arguments]
    os.environ["PATH"] = str(PYTHON.parent) + os.pathsep + os.environ.get("PATH", "")
    command = [str(PYTHON), "-P", "-m", *arguments]
    if os.name == "posix":
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)

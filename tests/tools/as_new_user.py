"""Tries the last commit as a new user would. It downloads packages, so it is no part of the tests.

python tests/tools/as_new_user.py            the README's commands, with a few of the tests
python tests/tools/as_new_user.py --whole    with all of them
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SCRIPTS = "Scripts" if os.name == "nt" else "bin"
FEW_TESTS = "tests/test_layout.py", "tests/filters", "-q", "-n0"
OFFERS = (
    "import json; from trundle.image.boards import board_file, board_names, missions_for;"
    "print(json.dumps({name: missions_for(board_file(name)) for name in board_names()}))"
)
failures = []


def run(*command, cwd):
    """Nothing of this checkout is on the path."""
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    words = list(map(str, command))
    done = subprocess.run(words, cwd=cwd, env=env, capture_output=True, text=True)
    print("FAILED" if done.returncode else "ok    ", Path(words[0]).name, *words[1:], flush=True)
    if done.returncode:
        failures.append(command)
        print((done.stdout + done.stderr)[-1500:])
    return done.stdout


def follow_readme(clone, whole):
    block = re.search(r"```sh\n(.*?)```", (clone / "README.md").read_text("utf-8"), re.DOTALL)
    commands = [shlex.split(line, comments=True) for line in block[1].splitlines()]
    commands = [words[1:] for words in commands if words[:2] == ["python", "go.py"]]
    assert commands, "the README's first block has no `python go.py` command"
    for words in commands:
        run(sys.executable, *words, *FEW_TESTS * (words[1] == "test" and not whole), cwd=clone)


def pairs_of(offers):
    """Few pairs of board and mission, in which each board and each mission occurs."""
    pairs, untried = [], {mission for missions in offers.values() for mission in missions}
    for board in sorted(offers, key=lambda board: len(offers[board])):
        pairs.append((board, min(untried.intersection(offers[board]) or offers[board])))
        untried.discard(pairs[-1][1])
    return pairs + [(next(b for b in offers if m in offers[b]), m) for m in sorted(untried)]


def try_installed(scripts, empty):
    offers = json.loads(run(scripts / "python", "-c", OFFERS, cwd=empty))
    for board, mission in pairs_of(offers):
        sim = "sim", mission, "--board", board, "--fault", "stop@5", "--json"
        if (said := run(scripts / "trundle", *sim, cwd=empty)) and '"end": "stopped"' not in said:
            failures.append(sim)
            print("FAILED: it ended before it was stopped:", said)


def main(folder):
    clone, empty, scripts = folder / "a clone", folder / "empty", folder / "venv" / SCRIPTS
    empty.mkdir()
    run("git", "clone", "--quiet", ROOT, clone, cwd=folder)
    follow_readme(clone, "--whole" in sys.argv)
    run(sys.executable, "-m", "venv", "venv", cwd=folder)
    pip = scripts / "python", "-m", "pip", "--quiet"
    run(*pip, "wheel", "--no-deps", clone, cwd=folder)
    run(*pip, "install", "--no-compile", *folder.glob("trundle-*.whl"), cwd=folder)
    try_installed(scripts, empty)
    run(*pip, "uninstall", "--yes", "trundle", cwd=folder)
    run(*pip, "install", f"git+{clone.as_uri()}", cwd=folder)
    try_installed(scripts, empty)
    print(f"{len(failures)} failed")
    return bool(failures)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="trundle-") as name:
        sys.exit(main(Path(name)))

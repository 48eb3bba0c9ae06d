"""Shows that a change which only moves or renames code leaves every mission's results the same.

python tests/missions/pin.py record     before the change
python tests/missions/pin.py            after it: fails, and says what differs
"""

import json
import subprocess
import sys
from pathlib import Path

PINNED = Path(__file__).with_name("pinned.json")
RUNS = (
    "cover --runs 3",
    "cover --world ell",
    "cover --board pico_lidar",
    "bounce --timeout 30",
    "goto --runs 2",
    "goto --board pico",
    "goto --board pico_lidar",
    "explore",
    "maze",
    "hill --runs 2",
)


def results_of(arguments):
    command = (sys.executable, "-m", "trundle", "sim", "--json", "--seed", "1", *arguments.split())
    lines = subprocess.run(command, capture_output=True, text=True).stdout.splitlines()
    assert lines, f"trundle sim {arguments} gave no result"
    return [json.loads(line) for line in lines]


def main(words):
    if words == ["record"]:
        lines = (f"{json.dumps(runs)}: {json.dumps(results_of(runs))}" for runs in RUNS)
        PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
        return 0
    differences = [
        f"{runs}, seed {old['seed']}: {key} was {old[key]}, and is {new.get(key)}"
        for runs, pinned in json.loads(PINNED.read_text()).items()
        if not words or runs.split()[0] in words
        for old, new in zip(pinned, results_of(runs), strict=True)
        for key in old
        if old[key] != new.get(key)
    ]
    print("\n".join(differences) or "the same")
    return int(bool(differences))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

"""Trundle runs outside its checkout. Dependencies are borrowed, so nothing is downloaded."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")
OFFLINE = ("--no-deps", "--no-index", "--no-build-isolation")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT)
    return next(folder.glob("trundle-*.whl"))


def git_url(folder):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns(".*", "node_modules", "runs"))
    shutil.copy(ROOT / ".gitignore", folder)
    someone = ("-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=no")
    for step in (("init",), ("add", "."), (*someone, "commit", "-m", "Test")):
        run("git", *step, cwd=folder)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_every_mission_runs_when_installed(tmp_path, source):
    site = tmp_path / "site"
    run(*PIP, "install", *OFFLINE, "--target", site, source(tmp_path / "source"))
    assert {path.name.split("-")[0] for path in site.iterdir()} - {"bin"} == {"trundle"}
    outside = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}}
    where = run(sys.executable, "-c", "import trundle.build as b; print(b.ROBOT_ROOT)", **outside)
    assert Path(where.strip()) == site.resolve() / "trundle" / "robot"
    for mission in ("cover", "goto", "explore", "maze", "hill"):
        sim = ("sim", mission, "--json", "--fault", "stop@2")
        assert json.loads(run(sys.executable, "-m", "trundle", *sim, **outside))["end"] == "stopped"

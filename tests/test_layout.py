"""What the docs promise of the tree."""

import ast
import graphlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LOGIC = ["filters", "control", "nav", "fsm"]
MAY_IMPORT = {folder: set(LOGIC[: at + 1]) for at, folder in enumerate(LOGIC)}
# Drivers and boards borrow the filters, and the plain types of control/.
MAY_IMPORT["drivers"] = {"drivers", "filters", "control"}
MAY_IMPORT["boards"] = {"boards", *MAY_IMPORT["drivers"]}
MAY_IMPORT["firmware"] = {"firmware", *MAY_IMPORT}
OURS = {*MAY_IMPORT, "trundle"}
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.partition(".")[0]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_point_one_way(folder):
    banned = OURS - MAY_IMPORT[folder] | (
        {"machine", "time", "random"} if folder in LOGIC else set()
    )
    paths = list((ROOT / folder).rglob("*.py"))
    assert paths and not [(p.name, name) for p in paths for name in imported(p) if name in banned]


def test_the_simulated_world_shares_nothing_with_the_robot():
    paths = list((ROOT / "tools/trundle/sim").rglob("*.py"))
    assert paths and not [p.name for p in paths if MAY_IMPORT.keys() & imported(p)]
    assert not [p.name for p in paths if "robot_module" in p.read_text(encoding="utf-8")]


def test_no_modules_import_each_other_in_a_ring():
    """Imports for the type checker alone, or inside a function, do not count."""
    folders = [(ROOT, folder) for folder in MAY_IMPORT] + [(ROOT / "tools", "trundle")]
    needs = {}
    for root, path in ((top, p) for top, name in folders for p in (top / name).rglob("*.py")):
        module = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        needs[module] = {
            name
            for node in ast.parse(path.read_text(encoding="utf-8")).body
            if isinstance(node, ast.ImportFrom)
            for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
        } - {module}
    order = list(graphlib.TopologicalSorter(needs).static_order())
    assert order.index("fsm.machine") < order.index("fsm.hill")


def test_the_example_mission_is_the_real_one():
    page = (ROOT / "docs/missions.md").read_text(encoding="utf-8")
    assert (ROOT / "fsm/bounce.py").read_text(encoding="utf-8") in page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8"))
    assert not [link for link in links if not (page.parent / link).exists()]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert not [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme]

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


def needs_of(sources):
    """Every import counts: those for the type checker alone, and those inside a function, too."""
    needs = {}
    for module, text in sources.items():
        names = set()
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                inner = (f"{node.module}.{alias.name}" for alias in node.names)
                names |= {name if name in sources else node.module for name in inner}
        needs[module] = names & sources.keys() - {module}
    return needs


def needs_under(root, folders):
    paths = (path for folder in folders for path in (root / folder).rglob("*.py"))
    names = {".".join(path.relative_to(root).with_suffix("").parts): path for path in paths}
    return needs_of(
        {name.removesuffix(".__init__"): path.read_text("utf-8") for name, path in names.items()}
    )


def ring_in(needs):
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


@pytest.mark.parametrize(
    "back", ["import a", "if TYPE_CHECKING:\n from a import A", "def late():\n from a import A"]
)
def test_a_ring_is_found_however_it_is_closed(back):
    assert set(ring_in(needs_of({"a": "from p import b", "p.b": back}))) == {"a", "p.b"}


def test_the_robot_has_no_ring_of_imports():
    needs = needs_under(ROOT, MAY_IMPORT)
    assert "fsm.machine" in needs["fsm.hill"]
    assert ring_in(needs) is None


def test_the_laptop_has_no_ring_of_imports():
    needs = needs_under(ROOT / "tools", ["trundle"])
    assert "trundle.sim.world" in needs["trundle.sim.session"]
    assert ring_in(needs) is None


@pytest.mark.parametrize("folder", ["devices", "worlds", "scores"])
def test_the_simulators_models_import_nothing_that_runs_them(folder):
    above = re.compile(
        r"trundle\.(?!sim\.|description|errors|json_file|moves|text)"
        r"|trundle\.sim\.(world|session|run|batch|laptop|chip|stages|pictures)\b"
    )
    needs = needs_under(ROOT / "tools", ["trundle"])
    ours = {name: needs[name] for name in needs if name.startswith(f"trundle.sim.{folder}.")}
    assert ours and not [(name, need) for name in ours for need in ours[name] if above.match(need)]


def test_the_example_mission_is_the_real_one():
    page = (ROOT / "docs/missions.md").read_text(encoding="utf-8")
    assert (ROOT / "examples/square.py").read_text(encoding="utf-8") in page


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^)#:]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors_of(target)), (path, anchor)


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert not [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme]

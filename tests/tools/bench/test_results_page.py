from concurrent.futures import ThreadPoolExecutor

import pytest

from trundle.bench.figure import Figure, Report
from trundle.bench.page import write_section
from trundle.cli import main
from trundle.commands.bench import SUITES


def reports(share):
    return [Report("a", "by eye", [Figure("swept | seen", share, "%", least=0.9)])]


def test_a_suite_replaces_its_own_part_and_no_other(tmp_path, monkeypatch):
    page, plan = tmp_path / "results.md", tmp_path / "a.log"
    plan.touch()
    page.write_text("Top\n<!-- bench slam -->\nMiddle\n<!-- bench b -->\nold\n<!-- end b -->\n")
    for share in (0.95, 0.5):
        monkeypatch.setitem(SUITES, "slam", lambda options, share=share: reports(share))
        with pytest.raises(SystemExit):
            main(f"bench slam --seed 900000 --jobs 1 --log {plan} --write {page}".split())
    assert page.read_text() == (
        "Top\n<!-- bench slam -->\n`trundle bench slam --seed 900000 --log a.log`: by eye.\n\n"
        "| Figure | Result | Target |\n|---|---|---|\n"
        "| swept \\| seen | 50.0 % (missed) | at least 90.0 % |\n\n"
        "<!-- end slam -->\nMiddle\n<!-- bench b -->\nold\n<!-- end b -->\n"
    )


def test_writers_at_once_lose_nothing(tmp_path):
    page = tmp_path / "results.md"
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda n: write_section(page, f"s{n}", "c", reports(1)), range(16)))
    assert page.read_text().count("100.0 %") == 16

from trundle.logbook.folder import RunFolder, describe
from trundle.logbook.log import Entry


def summary_after(tmp_path, *endings):
    folder = RunFolder(tmp_path)
    for line in ("ok mission=cover", *endings):
        folder.add(Entry(1, line, False))
    folder.close()
    return folder.report({}).summary


def test_the_summary_has_what_the_first_run_left(tmp_path):
    done = "done seconds=80.0 coverage=0.9 unreached_cm2=2500 touches=1 map=full"
    summary = summary_after(tmp_path, done, "done seconds=2.0")
    assert (summary["unreached"], summary["touches"], summary["map_full"]) == (0.25, 1, True)
    assert "0.25 m2 seen and not reached, 1 touch felt, its map filled" in describe(summary)


def test_a_robot_or_a_summary_that_says_none_of_it(tmp_path):
    summary = summary_after(tmp_path, "done seconds=80.0 touches=many")
    assert [summary.pop(key) for key in ("unreached", "touches", "map_full")] == [None, None, False]
    assert describe(summary) == "cover: done after 80 s"


def test_a_map_that_is_fetched_later_is_not_the_runs(tmp_path):
    chart = "map version=1", "wall x0_mm=0 y0_mm=0 x1_mm=9 y1_mm=9", "mapped coverage_permille=0"
    summary = summary_after(tmp_path, "done seconds=80.0 coverage=0.9", *chart)
    assert (summary["claimed"], summary["walls"]) == (0.9, 0)

from trundle.link import open_link
from trundle.live.desk import Desk
from trundle.logbook.journal import Journal
from trundle.logbook.log import read_log


def test_start_straight_after_stop_waits_for_the_last_map(tmp_path):
    with open_link("sim:seed=3") as link:
        journal = Journal(tmp_path)
        desk = Desk(link, "start", journal)
        for orders, seconds in ((["start"], 6), (["stop", "start"], 3)):
            for order in orders:
                desk.orders.put(order)
            until_s = link.now() + seconds
            while link.now() < until_s:
                desk._turn()
        assert link.ask("status").pairs["state"] != "IDLE"
        journal.close()
    first, _ = sorted(journal.reports)
    words = [entry.text.split()[0] for entry in read_log(first).entries]
    assert "mapped" in words[words.index("stopped") :]

import http.client
import json
import signal
import time
from urllib.parse import urlsplit

import pytest

from trundle.errors import TrundleError
from trundle.link import Link, LinkLost, open_link
from trundle.link.simulated import SimulatedWire
from trundle.live.desk import Desk
from trundle.live.feed import Feed
from trundle.live.orders import Orders
from trundle.live.server import PageServer
from trundle.live.shelf import Shelf
from trundle.logbook.journal import Journal


@pytest.fixture
def server():
    with PageServer({"mode": "live"}, Feed(), Orders(), port=0) as server:
        yield server


def status_of(url, path, body=None, **headers):
    """Always connects to our own server. Only the headers claim otherwise."""
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=10)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request("GET" if body is None else "POST", path, body, headers)
    with connection.getresponse() as response:
        return response.status


def command(url, text):
    return status_of(url, "/command", text, Origin=url.rstrip("/"))


def test_only_its_own_page_is_served_and_obeyed(server):
    url, other = server.url, "http://other.invalid"
    assert server.server_address[0] == "127.0.0.1"
    assert status_of(url, "/") == status_of(url, "/about", Host="localhost:9") == 200
    refused = [
        status_of(url, "/", Host="other.invalid"),
        status_of(url, "/", Host="localhost.other.invalid"),
        status_of(url, "/events", Origin=other),
        status_of(url, "/about", Sec_Fetch_Site="cross-site"),
        status_of(url, "/command", "start"),
        status_of(url, "/command", "start", Origin="null"),
        status_of(url, "/command", "start", Origin=other),
        status_of(url, "/command", "start", Origin="http://127.0.0.1:1"),
        status_of(url, "/command", "start", Origin=other, Host="other.invalid"),
    ]
    assert set(refused) == {403} and status_of(url, "/../server.py") == 404
    assert {command(url, text) for text in ("save", "stop\nsave", "drive 1 2", "x" * 2000)} == {400}
    assert command(url, "start") == 202 and server.orders.take() == ["start"]


def test_a_port_in_use(server):
    with pytest.raises(TrundleError, match="--page-port"):
        PageServer({}, port=server.server_address[1])


def test_stop_jumps_the_queue_and_stale_driving_is_dropped():
    orders = Orders()
    assert [bool(orders.put("scan")) for _ in range(9)] == [False] * 8 + [True]
    orders.put("stop")
    orders.put("drive 100 0 0")
    time.sleep(0.2)
    assert orders.take() == ["stop"]


def test_a_lost_link_is_found_again_and_the_map_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr("trundle.live.desk._RETRY_S", 0.01)

    class Flaky(SimulatedWire):
        def read(self, seconds):
            if self.now() > 3:
                raise LinkLost("out of range")
            return super().read(seconds)

        def write(self, data):
            if self.now() <= 3:
                super().write(data)

        def close(self):
            pass

    with open_link("sim:seed=3") as owner:
        session, journal = owner.session, Journal(tmp_path)
        desk = Desk(Link(Flaky(session)), "start", journal, lambda: Link(SimulatedWire(session)))
        desk.orders.put("start")
        session.keep_trying(lambda: session.seconds > 6.5 and desk.leaving.set())
        with desk.feed.join() as reader:
            desk.serve()
        events = [reader.events.get() for _ in range(reader.events.qsize())]
        journal.close()
    assert [e["up"] for e in events if e["type"] == "link"] == [False, True]
    assert sum(e["type"] == "reset" for e in events) == len(list(tmp_path.iterdir())) == 1
    assert [e for e in events if e["type"] == "pose"][-1]["run_s"] > 5


@pytest.mark.parametrize("words", ["run --port sim --start", "sim --live"])
def test_ctrl_c_stops_the_robot_and_saves_the_run(tmp_path, trundle, words):
    process = trundle(*words.split(), "--out", tmp_path)
    assert status_of(process.url, "/") == 200
    time.sleep(1)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0
    (summary,) = tmp_path.glob("*/summary.json")
    assert json.loads(summary.read_text())["end"] == "stopped"


def test_only_the_saved_runs_are_served_and_a_damaged_one_is_listed(tmp_path):
    for folder in (tmp_path / "runs" / "a run", tmp_path / "private"):
        folder.mkdir(parents=True)
        (folder / "picture.png").write_bytes(b"png")
        (folder / "log.mcap").write_bytes(b"damaged")
        (folder / "summary.json").write_text('{"end": [], "seconds": "long", "claimed": NaN}')
    shelf = Shelf(tmp_path / "runs")
    assert [(run["name"], run["result"]) for run in shelf.listing()] == [("a run", "Cut off")]
    with PageServer({}, port=0, shelf=shelf) as server:
        assert status_of(server.url, "/runs/a%20run/picture.png") == 200
        assert status_of(server.url, "/runs/a%20run/about") == 422
        assert status_of(server.url, "/runs/..%2Fprivate/picture.png") == 404
        assert status_of(server.url, "/runs/a%20run/log.mcap") == 404
        assert status_of(server.url, "/runs", Sec_Fetch_Site="cross-site") == 403

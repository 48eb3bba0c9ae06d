"""`trundle sim --live`: a planned run, at the pace of the clock, in the page."""

from trundle.link import Link
from trundle.link.connect import greet, unwind_on_signals
from trundle.link.simulated import SimulatedWire, plant
from trundle.live.show import show_robot
from trundle.logbook.printed import echo_printed
from trundle.sim.run import Plan


def show_simulation(
    plan: Plan, seed: int, start: str, page_port: int | None, browser: bool
) -> None:
    unwind_on_signals()
    session = plan.open(seed)
    with Link(SimulatedWire(session, speed=1)) as link:
        greet(link)
        link.on_line.append(echo_printed)
        words = start.split()
        start = " ".join((*words[:2], *plan.stage.prepare(session), *words[2:]))
        for fault in plan.faults:
            plant(session, fault.name, session.seconds + fault.seconds)
        show_robot(link, start, at_once=True, out=plan.out, page_port=page_port, browser=browser)

"""A conversation with one robot: over USB, over Bluetooth serial, or in the simulator.

with open_link("sim:world=ell,seed=3") as link:
    print(link.ask("measure").pairs)
    print(link.run("move 300").text)
"""

from trundle.link.connect import open_link, port_option
from trundle.link.conversation import Link, LinkLost, Refused, Silent
from trundle.link.message import Message

__all__ = ["Link", "LinkLost", "Message", "Refused", "Silent", "open_link", "port_option"]

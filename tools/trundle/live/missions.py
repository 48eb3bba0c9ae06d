"""What the page calls each mission, its states and its result."""

from typing import NamedTuple


class Words(NamedTuple):
    purpose: str  # follows "Ready to"
    doing: str
    figure: str  # the title of its one large figure


BEFORE_LOOKING = ("IDLE", "SETTLING", "RUNNING", "INITIAL_MAP", "LOOK")  # a run's first states
_SWEPT = "Floor swept"
_MISSIONS = {
    "cover": Words("clean the floor", "Cleaning the floor", _SWEPT),
    "bounce": Words("clean at random", "Cleaning at random", _SWEPT),
    "explore": Words("map this place", "Mapping this place", "Area mapped"),
    "goto": Words("go to a goal", "Going to the goal", "To the goal"),
    "maze": Words("solve a maze", "Solving the maze", "Maze"),
    "hill": Words("find a hill and climb it", "Out to climb a hill", "Hill"),
}
# A key is a state, or a mission and a state. Any other state is shown by its own name.
_STATES = {
    "SETTLING": "standing still, to zero its gyro",
    "RUNNING": "under way",
    "CLOSING": "sending its map",
    "CARRIED": "waiting to be put down",
    "INITIAL_MAP": "looking round",
    "LOOK": "looking round",
    "LOCALISE": "working out where it is",
    "REVIEW": "choosing where to go next",
    "CHOOSE": "choosing where to go next",
    "FIND_WALL": "making for a wall",
    "FOLLOW_WALL": "following a wall",
    "FOLLOW_EDGE": "following an edge",
    "TURN_CORNER": "turning a corner",
    "AVOID_OBJECT": "going round something",
    "SWEEP_LANE": "sweeping in lanes",
    "MOP_UP": "going back for what it missed",
    "BACK_OUT": "backing out of a tight place",
    "ENTER_AREA": "making for the area",
    "GO_HOME": "going home",
    "DOCK": "driving onto its dock",
    "UNDOCK": "backing off its dock",
    "CRUISE": "driving straight on",
    "TURN_AWAY": "turning away",
    "explore APPROACH": "making for floor that it has not seen",
    "goto EXPLORE": "moving on, to learn where it is",
    "goto PLAN": "planning its way",
    "goto FOLLOW": "following its plan",
    "maze EXPLORE": "trying the corridors",
    "maze ASK": "buzzing at a wall that may be a door",
    "maze LEAVE": "making for the open",
    "maze RECHECK": "going over it all again",
    "hill LEVEL": "learning what level feels like",
    "hill SEARCH": "feeling for a slope",
    "hill RELOCATE": "moving on, to search elsewhere",
    "hill CIRCLE": "going round something",
    "hill CONFIRM": "checking a slope",
    "hill APPROACH": "lining up with the slope",
    "hill MOUNT": "driving onto the slope",
    "hill CLIMB": "climbing",
    "hill SUMMIT": "finding the middle of the top",
    "hill DESCEND": "coming down",
}


def words_for(mission: str) -> Words:
    return _MISSIONS.get(mission, Words(f"run {mission}", f"Running {mission}".strip(), _SWEPT))


def is_ours(mission: str) -> bool:
    return mission in _MISSIONS


def state_in_words(mission: str, state: str) -> str:
    words = _STATES.get(f"{mission} {state}") or _STATES.get(state)
    return f"It is {words}." if words else f"Its state is {state}."

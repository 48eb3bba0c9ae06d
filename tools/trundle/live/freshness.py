"""Says when a map has changed so much that the page should not wait for the next snapshot."""

from trundle.live.missions import BEFORE_LOOKING
from trundle.live.story import Story

_AFTER_LOCALISING = ("EXPLORE", "FOLLOW")  # states of `goto`


class Freshness:
    def __init__(self, story: Story) -> None:
        self.is_stale = False
        self._story, self._last_state = story, ""

    def follow_state(self) -> None:
        """Call it when the robot has named a state."""
        scene = self._story.scene
        if scene.latest is scene.run and scene.map is not self._story.stored.home_map:
            self.is_stale |= self._has_news(scene.state)
        self._last_state = scene.state

    def take_request(self) -> bool:
        """Whether to ask now. A snapshot that is on its way comes first."""
        scene = self._story.scene
        if not self.is_stale or scene.is_hearing_map:
            return False
        self.is_stale = False
        return scene.state != "IDLE"

    def _has_news(self, state: str) -> bool:
        scene = self._story.scene
        if scene.mission == "goto":
            return state in _AFTER_LOCALISING
        if self._last_state == "SETTLING":  # the zones have new numbers, in the new map's frame
            return bool(scene.zone_list)
        has_looked = self._last_state in BEFORE_LOOKING and state not in BEFORE_LOOKING
        return has_looked and not scene.is_hearing_map and not scene.map.walls

"""The first release's names for `SearchMap`."""

from nav.map.search_map import SearchMap


class Visits(SearchMap):
    @property
    def met(self):
        return self.contacts

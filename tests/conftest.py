from pathlib import Path

import pytest
from hypothesis import settings

# The same examples on every machine, and no failure because a machine was busy.
settings.register_profile("trundle", derandomize=True, deadline=None, database=None)
settings.load_profile("trundle")


@pytest.fixture(scope="session")
def shared_data():
    """Other people's logs and maps, which are not ours to ship."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the outside data in ../shared/data is not on this machine")
    return folder

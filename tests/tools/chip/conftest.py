import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def uf2():
    """A stock MicroPython for the Pico, which is not ours to ship either."""
    if not os.environ.get("TRUNDLE_UF2"):
        pytest.skip("set TRUNDLE_UF2 to a MicroPython UF2 for RPI_PICO, to test on the chip")
    return Path(os.environ["TRUNDLE_UF2"])

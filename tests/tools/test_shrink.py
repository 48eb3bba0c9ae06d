from trundle.shrink import shrink

TABLE = b"from filters.native import const\nROW = const(3)\nDOWN = const(-2)\nsize = 4\n"


def shrunk(text, **others):
    files = {"nav/table.py": TABLE, "nav/user.py": text.encode()}
    files |= {f"nav/{name}.py": other.encode() for name, other in others.items()}
    return shrink(files)["nav/user.py"].decode()


def test_constants_become_values_and_lines_keep_their_numbers():
    text = "from nav.table import (\n    DOWN,\n    ROW,\n    size,\n)\nx = 'é', ROW - DOWN**2\n"
    assert shrunk(text) == "from nav.table import size\n\n\n\n\nx = 'é', (3) - (-2)**2\n"


def test_a_name_that_is_rebound_or_passed_on_stays():
    text = "from nav.table import DOWN, ROW\ndef f(DOWN):\n    return DOWN + ROW\n"
    assert shrunk(text, third="from nav.user import ROW\n") == text


def test_the_laptop_s_shims_go():
    text = (
        "from filters.native import PAD, micropython, ptr32\nTYPE_CHECKING = False\n"
        "if TYPE_CHECKING:\n    import typing\n@micropython.viper\ndef f(a: ptr32) -> int:\n"
        "    pad = int(PAD)\n    return a[0] << pad >> pad >> 6\n"
    )
    assert shrunk(text) == (
        "pass\npass\nif (0):\n    import typing\n@micropython.viper\ndef f(a: ptr32) -> int:\n"
        "    \n    return a[0] >> 6\n"
    )

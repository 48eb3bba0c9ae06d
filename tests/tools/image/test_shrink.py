from trundle.image.shrink import shrink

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
    assert shrunk(text, third="from nav.user import ROW\nf(DOWN=1)\n") == text


def test_a_constant_goes_unless_something_may_look_it_up():
    text = (
        "from nav import table\nA = 1\nB = 2\nC = 3\nD = 4\nD += 1\n"
        "x = A + table.ROW, f'{B}', getattr(x, 'C'), D\n"
    )
    assert shrunk(text) == (
        "from nav import table\npass\nB = 2\nC = 3\nD = 4\nD += 1\n"
        "x = (1) + (3), f'{B}', getattr(x, 'C'), D\n"
    )


def test_the_laptop_s_shims_go():
    text = (
        "from filters.native import PAD, micropython, ptr32\nTYPE_CHECKING = False\n"
        "if TYPE_CHECKING:\n    import typing\n@micropython.viper\ndef f(a: ptr32) -> int:\n"
        "    pad = int(PAD)\n    return a[0] << pad >> pad >> 6\n"
    )
    assert shrunk(text) == (
        "pass\npass\nif (0):\n    import typing\n@micropython.viper\ndef f(_0: ptr32) -> int:\n"
        "    \n    return _0[0] >> 6\n"
    )


def test_a_name_for_annotations_alone_is_not_bound_but_its_module_is_loaded():
    text = "from nav.a import A\nfrom nav.b import B, C\ndef f(x: A, y: B) -> C:\n    return C()\n"
    assert shrunk(text).startswith("__import__('nav.a')\nfrom nav.b import C\n")
    assert shrunk(text, third="from nav.user import A\n").startswith("from nav.a import A\n")


PRIVATE = """
class A:
    def __init__(self, size):
        self._size, self._seen = size, 0
    def _grow(self, step, by):
        return self._size + step * by + self._seen
    def run(self, other):
        return self._grow(2, by=3) + other._seen
"""


def test_private_names_are_shortened_unless_reached_some_other_way():
    text, scope = shrunk(PRIVATE), {}
    exec(text, scope)
    assert scope["A"](4).run(scope["A"](0)) == 10
    assert not any(name in text for name in ("size", "step", "other"))
    assert all(name in text for name in ("_seen", "by", "run", "_grow"))


def test_a_class_with_heirs_keeps_its_fields():
    assert "self._size" in shrunk(PRIVATE, heir="from nav.user import A\nclass B(A):\n    pass\n")

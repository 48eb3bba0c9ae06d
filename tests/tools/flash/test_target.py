import json

import pytest

from trundle.errors import TrundleError
from trundle.flash.build_id import build_warning
from trundle.flash.device import Identity
from trundle.flash.package import package_files
from trundle.flash.target import choose_board, image_for
from trundle.image.build import ROBOT_ROOT, make_image

PICO = Identity("rp2", "Raspberry Pi Pico with RP2040", (1, 28, 0), (6, 3), "armv6m")
PICO_2 = PICO._replace(machine="Raspberry Pi Pico2 with RP2350", arch="armv7emsp")
XRP = PICO_2._replace(machine="SparkFun XRP Controller with RP2350")
ESP32 = Identity("esp32", "Generic ESP32 module", (1, 28, 0), (6, 3), "xtensawin")


@pytest.fixture
def root(tree):
    return tree(boards_esp32='ARCH = "xtensawin"')


@pytest.mark.parametrize(
    ("identity", "board", "arch"),
    [
        (PICO, "pico", "armv6m"),
        (PICO._replace(arch="armv7emsp"), "pico", "armv6m"),  # a Pico 2
        (PICO._replace(arch="rv32imc"), "pico", "rv32imc"),
        (ESP32, "esp32", "xtensawin"),
    ],
)
def test_each_chip_gets_its_image(root, identity, board, arch):
    image = image_for(identity, choose_board(identity, None, root), root)
    assert (image.board, image.arch) == (board, arch)


@pytest.mark.parametrize(
    ("identity", "board", "words"),
    [
        (PICO._replace(version=(1, 22, 2)), "pico", "1.22.2; install 1.28"),
        (PICO._replace(version=(2, 0, 0), mpy_format=(7, 0)), "pico", "update Trundle"),
        (PICO._replace(arch=None), "pico", "viper"),
        (PICO, "esp32", "not for Raspberry"),
        (ESP32, "pico", "not for Generic"),
        (ESP32._replace(arch="rv32imc"), "esp32", "not for"),  # an ESP32-C3 has other pins
        (PICO._replace(platform="pyboard", arch="armv7emsp"), "pico", "not for"),
    ],
)
def test_a_board_that_does_not_suit_is_refused(root, identity, board, words):
    with pytest.raises(TrundleError, match=words):
        image_for(identity, board, root)


def test_an_rp2350_takes_the_boards_that_are_made_for_it():
    assert image_for(XRP, choose_board(XRP, None)).board == "xrp"
    assert image_for(PICO_2, "roomba").arch == "armv6m"
    with pytest.raises(TrundleError, match="is for an RP2350"):
        image_for(PICO, "roomba")
    with pytest.raises(TrundleError, match="download/SPARKFUN_XRP_CONTROLLER"):
        image_for(PICO_2, "xrp")
    with pytest.raises(TrundleError, match="download/RPI_PICO2$"):
        image_for(PICO_2._replace(version=(1, 25, 0)), "kit")
    with pytest.raises(TrundleError, match="beta"):
        choose_board(PICO._replace(machine="SparkFun XRP Controller (Beta) with RP2040"), None)


def test_a_users_own_board_is_never_swapped_for_ours(root):
    with pytest.raises(TrundleError, match="--board"):
        choose_board(PICO, "my_robot", root)


def test_the_warning_comes_only_for_another_build(root):
    build = make_image("pico", root=root).build
    assert build_warning(f"ready board=pico build={build}", root) is None
    assert build_warning("pose t_ms=0", root) is None
    assert build_warning("ready board=my_robot build=0123456789", root) is None
    assert build in build_warning("ok state=IDLE board=pico build=0123456789", root)
    assert "mip" in build_warning("ready board=pico build=source", root)


def test_package_json_is_in_step_with_the_tree():
    for name, text in package_files().items():
        assert (ROBOT_ROOT / name).read_text() == text, "run: python -m trundle.flash.package"
    urls = dict(json.loads((ROBOT_ROOT / "package.json").read_text())["urls"])
    released_names = {"boards/vacuum.py", "nav/ekf.py", "nav/pose.py"}
    assert urls.keys() == released_names | make_image("pico", source=True).files.keys()
    assert all((ROBOT_ROOT / url).is_file() for url in urls.values())

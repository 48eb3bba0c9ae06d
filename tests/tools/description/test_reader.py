import dataclasses
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from trundle.description import parse_description, read_description
from trundle.description.chips import CHIPS
from trundle.description.rules import cautions
from trundle.description.schema import SECTIONS
from trundle.errors import BadInput

ROOT = Path(__file__).parents[3]
OURS = sorted([*ROOT.glob("boards/*.toml"), *ROOT.glob("docs/examples/*.toml")])
TEXTS = {path.stem: path.read_text(encoding="utf-8") for path in OURS}
PICO = TEXTS["pico"]
SEEDED = settings(max_examples=300, deadline=None, derandomize=True, database=None)
IR = '\n[[ranger]]\npart = "gp2y0a21"\n'


def edited(old, new, board="pico"):
    assert old in TEXTS[board]
    return TEXTS[board].replace(old, new, 1)


def refusal(text):
    with pytest.raises(BadInput) as caught:
        parse_description(text, "mine", "mine.toml")
    message = str(caught.value)
    assert message.startswith("mine.toml") and message.isprintable() and "; " in message
    return message


@pytest.mark.parametrize("path", OURS, ids=lambda path: path.stem)
def test_our_robots_are_sound(path):
    assert not list(cautions(read_description(path)))


def test_the_shared_robots_are_sound():
    paths = sorted((Path(__file__).resolve().parents[4] / "shared/robots").glob("*.toml"))
    if not paths:
        pytest.skip("the shared descriptions are not here")
    assert [list(cautions(read_description(path))) for path in paths] == [[]] * len(paths)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("length_mm", "lenght_mm", "body.lenght_mm: unknown key; did you mean length_mm?"),
        ("length_mm = 230", "length_mm = 500", "keep a Mecanum robot within 225 mm"),
        ("x_mm = -52", "x = -52", "did you mean x_mm?"),
        ("[battery]", "[batery]", "unknown section; did you mean battery?"),
        ('"gp2y0a02"', '"gp2y0a2"', 'did you mean "gp2y0a'),
        ('"mecanum"', '"mechanum"', 'did you mean "mecanum"?'),
        ("width_mm = 210", "width_mm = 0.21", "may be in metres"),
        ("width_mm = 210", "width_mm = 21", "may be in centimetres"),
        ("width_mm = 210", "width_mm = nan", "nan is not a number"),
        ("width_mm = 210", "width_mm = inf", "inf is not a number"),
        ("width_mm = 210", "width_mm = true", "true is not a number"),
        ("width_mm = 210", 'width_mm = "210"', "is text"),
        ("width_mm = 210", "width_mm = 210mm", "the number alone"),
        ("divider = 3", "divider = 3,1", "decimal point"),
        ('chip = "pico"', "chip = pico", "in quotes"),
        ("on_turret = true", "on_turret = 1", "not true or false"),
        ("version = 1", "version = 2\nwings = 2", "upgrade trundle"),
        ("echo = 15", "echo = 8", "for sonar ECHO and for mpu9150 SDA (imu.sda, line 19)"),
        ("echo = 15", "echo = 15.5", "not whole"),
        ("fan = 16", "fan = 31", "the Pico has no GP31"),
        ("fan = 16", "fan = 25", "keeps GP25 for its LED"),
        ("pin = 26", "pin = 22", "not an analog (ADC) input"),
        ("sda = 8", "sda = 7", "cannot be an I2C SDA"),
        ("scl = 9", "scl = 7", "not a pair; choose a free pin that fits: 9, 13, 21"),
        ("rx = 1\n", "rx = 21\n", "GP21 is on UART1, and GP0 on UART0"),
        ("tx = 0", "tx = 18", "cannot be a UART TX"),
        ("pin = 6", "pin = 18", "GP18 and GP2 are one PWM channel"),
        ("[[2], [3], [4], [5]]", "[[2], [3], [4]]", "lists 3 wheels"),
        ("[[2], [3], [4], [5]]", "[[2], [3], [4], [5, 7]]", "rear-right wheel needs 1 and has 2"),
        ("[[2], [3], [4], [5]]", "[[2], [3], [4], [2]]", "GP2 is used twice"),
        ("channel = 3", "channel = 4", "for battery (battery.channel, line 27); choose a free one"),
        ("channel = 3", "channel = 8", "channels 0 to 7"),
        ("channel = 3", "channel = 3\npin = 27", "a pin or a channel"),
        ("x_mm = -52", "x_mm = -520", "IR ranger 2 is 405 mm outside the body"),
        ("divider = 3", "divider = 2", "4.20 V on a 3.3 V input; fit and state a divider of 2.6"),
        ("trigger = 14", "channel = 7", "has no use for it"),
        ("channel = 0", "x_mm = -90\nchannel = 0", "sits on its axis"),
    ],
)
def test_a_mistake_is_named_with_its_line(old, new, says):
    line = PICO[: PICO.index(old)].count("\n") + 1
    message = refusal(edited(old, new))
    assert message.startswith(f"mine.toml, line {line}: ") and says in message


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("", "version: missing"),
        (edited("wheelbase_mm = 160\n", ""), "drive.wheelbase_mm: missing"),
        (edited("channel = 2\n", ""), "its signal goes nowhere"),
        (edited("[turret]\npin = 6\nx_mm = 55", ""), "on_turret: the robot has no turret"),
        (edited("[analog_switch]\nselect = [10, 11, 12]\npin = 26", ""), "no analog switch"),
        (edited("[body]", "[body]\ndiameter_mm = 200"), "a round body has no use for it"),
        (PICO + 4 * (IR + "channel = 5"), "9 rangers are too many"),
        (PICO + 'chip = "pico"', "move it above the first section"),
        (PICO + "[outputs]", "each key and section once"),
        (PICO + '[lidar]\npart = "ld19"\nrx = 13', "which lidar TX (lidar.rx, line 74) has"),
        (edited('"pico"', '"pico_w"') + "led = 25", "for its radio"),
        (edited("fan = 23", "fan = 37", "esp32"), "GPIO37 is an input only"),
        (edited("fan = 23", "fan = 6", "esp32"), "for its flash"),
        (edited("tx = 17", "tx = 1", "esp32"), "for its USB console"),
        (edited("pin = 36", "pin = 14", "esp32"), "not an analog"),
        (edited("tx = 4\n", "", "pico_create"), "a Create needs it"),
        ("a = " + "[" * 5000, "endless"),
    ],
    ids=lambda value: value[-30:],
)
def test_parts_that_do_not_go_together_are_refused(text, says):
    assert says in refusal(text)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[[2], [3], [4], [5]]", "[2, 3, 4, 5]"),
        ("[[2], [3], [4], [5]]", "[\n[2],\n[3],\n[4],\n[5]\n]"),
        ('"gp2y0a02"', '"GP2Y0A02"'),
        ('"pico"', "“pico”"),
        ("aim_deg = 90", "aim_deg = -270"),
        ("channel = 0", "channel = 0.0\nx_mm = 0\ny_mm = 0"),
        ("channel = 0", "channel = 0\nx_mm = 55"),
    ],
)
def test_other_spellings_are_the_same_robot(old, new):
    assert parse_description(edited(old, new), "pico") == parse_description(PICO, "pico")


def test_a_pico_2_has_more_uart_pins():
    text = edited("tx = 0\nrx = 1", "tx = 18\nrx = 19")
    assert "UART" in refusal(text)
    assert parse_description(text.replace('"pico"', '"pico2"'), "mine").serial.tx == 18


def test_parts_may_share_an_i2c_bus():
    imu = '[imu]\npart = "mpu6050"\nsda = {}\nscl = {}'
    assert parse_description(TEXTS["pico_sonar"] + imu.format(8, 9), "mine").imu
    assert "move one of them to I2C1" in refusal(TEXTS["pico_sonar"] + imu.format(20, 21))


def test_doubtful_choices_are_allowed_with_a_caution():
    text = edited("divider = 2\n", "", "esp32").replace("x_mm = 110", "x_mm = 140")
    outside, volts = cautions(parse_description(text, "mine"))
    assert "sonar is 25 mm outside" in outside and "IR ranger 0 gives up to 2.75 V" in volts


def test_a_picos_header():
    header = CHIPS["pico"].header
    assert [header[pin] for pin in (0, 2, 15, 16, 22, 26, 28)] == [1, 4, 20, 21, 29, 31, 34]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_reads_however_it_was_saved(tmp_path, encoding):
    path = tmp_path / "my robot.toml"
    path.write_bytes(("# 90° left\n" + PICO).replace("\n", "\r\n").encode(encoding))
    assert read_description(path) == parse_description(PICO, "my robot")


def test_what_is_no_description_is_refused(tmp_path):
    (tmp_path / "big.toml").write_bytes(b"#" * 100_000)
    for name, says in [("big.toml", "over 64 kB"), ("none.toml", "No such"), ("", "give the path")]:
        with pytest.raises(BadInput, match=says):
            read_description(tmp_path / name)


VALUES = st.one_of(
    st.integers(-5, 50).map(str),
    st.floats().map(str),
    st.sampled_from(["true", '"x"', "[]", "[[]]", "[1, [2]]", "{}", "{a = 1}", "2024-01-01"]),
    st.sampled_from(
        ['"create2"', '"differential"', '"hcsr04"', '"ld06"', '"xrp"', "0x" + "f" * 5000]
    ),
)
KEYS = sorted({*SECTIONS, *(key for section in SECTIONS.values() for key in section.keys)})


@SEEDED
@given(st.sampled_from(sorted(TEXTS)), st.data())
def test_any_edit_gives_a_robot_or_one_line(board, data):
    lines = TEXTS[board].split("\n")
    for _ in range(data.draw(st.integers(1, 2))):
        at = data.draw(st.integers(0, len(lines) - 1))
        key = st.one_of(st.just(lines[at].partition(" =")[0]), st.sampled_from(KEYS))
        lines[at] = data.draw(
            st.one_of(st.tuples(key, VALUES).map(" = ".join), st.text(max_size=8))
        )
    try:
        robot = parse_description("\n".join(lines), "mine")
    except BadInput:
        refusal("\n".join(lines))
    else:
        assert hash(robot) and len(robot.drive.pins) in (0, 2, 4)


@SEEDED
@given(st.sampled_from(sorted(set(CHIPS) - {"xrp", "esp32"})), st.integers(0, 40))
def test_each_pin_that_a_remedy_offers_mends_the_mistake(chip, pin):
    text = edited('"pico"', f'"{chip}"')
    try:
        robot = parse_description(text.replace("fan = 16", f"fan = {pin}"), "mine")
    except BadInput as error:
        pin = int(str(error).rpartition(" ")[2].partition("-")[0])
        robot = parse_description(text.replace("fan = 16", f"fan = {pin}"), "mine")
    assert dataclasses.astuple(robot.outputs) == (pin, 17, None)


def test_the_page_of_the_format_has_every_key():
    page = (ROOT / "docs/robots.md").read_text(encoding="utf-8")
    assert not [key for key in KEYS if f"`{key}`" not in page and f"[{key}]" not in page]
    assert page.split("```toml\n")[1].partition("```")[0] in TEXTS["pico_six"]

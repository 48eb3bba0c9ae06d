"""The wires to an iRobot Create."""

from machine import UART, Pin

from drivers.create import BAUDS, HALT, Create


def connect_create(
    port: int, tx: int, rx: int, wake: "int | None", driver: "type[Create]" = Create
) -> Create:
    """Halts it first, since a Create drives on through a reset of ours."""

    def open_uart(baud: int) -> UART:
        return UART(port, baudrate=baud, tx=Pin(tx), rx=Pin(rx), rxbuf=512)

    for baud in BAUDS:
        uart = open_uart(baud)
        uart.write(HALT)
        uart.flush()
    return driver(open_uart, None if wake is None else Pin(wake, Pin.OUT, value=1))

"""Starts the image as a board would, with `machine` and `time` replaced."""

import gc
import json
import os
import sys

sys.path[0] = "guest"  # so that no traceback holds the name of a temporary folder
with open("config.json") as file:
    config = json.load(file)

if sys.implementation.name == "micropython":
    pipes = open(config["pipes"][0], "rb"), open(config["pipes"][1], "wb")
else:
    import cpython

    pipes = cpython.imitate_micropython()


def power_on():
    import link
    import wire

    link.connect(pipes[0], pipes[1], config)
    import fake_machine
    import fake_time

    sys.modules["machine"] = fake_machine
    sys.modules["time"] = sys.modules["utime"] = fake_time
    if config["port"] == "rp2" and config["encoder_pins"]:
        import fake_rp2

        sys.modules["rp2"] = fake_rp2
    if sys.implementation.name == "micropython":
        sys.path[:] = ["", "lib"]
        gc.collect()
        config["ballast"] = bytearray(max(gc.mem_free() - config["heap_bytes"], 0))
    else:
        cpython.connect_usb()
    os.chdir(config["flash"])
    link.sleep(config["boot_takes_us"])
    try:
        for name in config["scripts"]:
            if name in os.listdir():
                with open(name) as file:
                    code = compile(file.read(), name, "exec")
                exec(code, {"__name__": "__main__"})
    except SystemExit:
        pass
    except BaseException as error:
        sys.print_exception(error)
    link.ask(wire.EXIT, 0, 0)


power_on()

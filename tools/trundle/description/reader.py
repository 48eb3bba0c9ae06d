"""Reads a description's file."""

import tomllib
from pathlib import Path
from typing import Any

from trundle.description import model
from trundle.text import decode

_SECTIONS = {
    "drive": model.Drive,
    "turret": model.Turret,
    "lidar": model.Lidar,
    "imu": model.Imu,
    "angle_encoders": model.AngleEncoders,
    "analog_switch": model.AnalogSwitch,
    "battery": model.Battery,
    "serial": model.Serial,
    "button": model.Button,
    "outputs": model.Outputs,
}


def read_description(path: Path) -> model.Description:
    table = tomllib.loads(decode(path.read_bytes()))
    parts = {
        name: kind(**{key: _frozen(value) for key, value in table[name].items()})
        for name, kind in _SECTIONS.items()
        if name in table
    }
    body = dict(table["body"])
    if diameter_mm := body.pop("diameter_mm", None):
        body |= {"length_mm": diameter_mm, "width_mm": diameter_mm, "round": True}
    axis = {key: table.get("turret", {}).get(key, 0) for key in ("x_mm", "y_mm")}
    rangers = tuple(
        model.Ranger(**(axis if keys.get("on_turret") else {}) | keys)
        for keys in table.get("ranger", ())
    )
    return model.Description(path.stem, table["chip"], model.Body(**body), rangers=rangers, **parts)


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value

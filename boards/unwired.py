"""Stands in for an output or a battery gauge that the robot lacks."""


class Unwired:
    mv = loaded_mv = 0

    def value(self, _level: object) -> None:
        pass

    def poll(self, _dt_ms: int, _loaded: bool) -> bool:
        return False

"""An iRobot Create 1 or 2: its body, its sensors and its Open Interface."""

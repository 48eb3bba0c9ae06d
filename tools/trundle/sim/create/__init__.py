"""An iRobot Create, and the hills that it climbs."""

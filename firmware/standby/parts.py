"""trundle build writes this from the robot's description.

The copy in a checkout is of board pico.
"""

# ruff: noqa: E501
# fmt: off
PARTS = ("battery", "imu", "ir", "mecanum", "sonar", "turret")
MISSIONS = ("bounce", "cover", "goto")
DEFAULT_MISSION = "cover"
UNSERVED = ("explore needs a lidar", "hill needs an iRobot Create", "maze needs a lidar")
DESCRIBED = (
    ("ir0_curve", "150:2750,200:2510,300:1990,400:1520,500:1250,600:1040,700:900,800:800,1000:660,1200:550,1500:450", (20, 2000, 60, 3300), "mm:mV", "gp2y0a02 on the turret, aimed 0 deg left of it"),
    ("ir1_curve", "60:3150,80:2750,100:2250,150:1650,200:1300,300:900,400:730,500:600,600:510,700:450,800:400", (20, 2000, 60, 3300), "mm:mV", "gp2y0a21 on the turret, aimed 90 deg left of it"),
    ("ir2_curve", "60:3150,80:2750,100:2250,150:1650,200:1300,300:900,400:730,500:600,600:510,700:450,800:400", (20, 2000, 60, 3300), "mm:mV", "gp2y0a21 at -52,0, aimed 90 deg left"),
    ("ir3_curve", "60:3150,80:2750,100:2250,150:1650,200:1300,300:900,400:730,500:600,600:510,700:450,800:400", (20, 2000, 60, 3300), "mm:mV", "gp2y0a21 at 15,-80, aimed 0 deg left"),
    ("speed_curve", "0:0,20:33,45:70,75:108,110:147,150:182,195:213,245:239,305:259,370:274,430:286", (0, 500, 0, 1000), "us:mm/s", "beyond the dead band, at 8 V"),
    ("servo_centre_us", 1297, (900, 2000), "us", "pulse that points the turret ahead"),
    ("servo_half_turn_us", 1856, (1400, 2400), "us", "more pulse that turns the servo 180 deg right; negative if left"),
    ("battery_low_mv", 7200, (6000, 8400), "mV", "under load: warn, or return home"),
    ("battery_flat_mv", 7000, (6000, 8400), "mV", "under load: stop"),
    ("uart_baud", 115200, (9600, 921600), "baud", "Bluetooth link; save, then restart"),
)
# These may be set, and do nothing.
UNUSED = (
)

"""What the profiles of all robots that can run `goto` share."""

COMMANDS = (
    ("goto", "goto", "goto", "X_MM Y_MM [NAME=VALUE ...]", "go to this point of the chart"),
    (
        "chart",
        "stored_map",
        "chart",
        "[show | begin BYTES | data AT HEX | end]",
        "the map for goto",
    ),
)

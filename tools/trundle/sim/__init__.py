"""The simulator: a robot and its room on a virtual clock, running the real image."""

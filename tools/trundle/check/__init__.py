"""Tests every part of a robot, and names what is wrong and how to mend it."""

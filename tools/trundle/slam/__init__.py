"""Runs the robot's SLAM estimator on recorded logs."""

from trundle.compat.sim_robots import world_for

WORLD = LidarWorld = world_for("lidar")

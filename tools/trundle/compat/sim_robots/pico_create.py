from trundle.compat.sim_robots import world_for

WORLD = CreateWorld = world_for("create")

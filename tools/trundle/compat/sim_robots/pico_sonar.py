from trundle.compat.sim_robots import world_for

WORLD = RoundWorld = world_for("sonar")

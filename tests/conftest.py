from hypothesis import settings

# The same examples on every machine, and no failure because a machine was busy.
settings.register_profile("trundle", derandomize=True, deadline=None, database=None)
settings.load_profile("trundle")

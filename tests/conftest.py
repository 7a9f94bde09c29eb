from hypothesis import HealthCheck, settings

pytest_plugins = ["pytester"]
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=12, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

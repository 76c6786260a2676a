"""Ways to start a run."""

import os

# Prefect reads these when it is imported, so every module here that uses it imports this package first.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "180")
os.environ.setdefault("PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS", "none")  # by default, every site's page may call

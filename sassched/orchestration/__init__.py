"""How commands run the flows: starting a Prefect server, connecting to one, and `serve`'s link. Private."""

import sassched.flows  # noqa: F401  # turns Prefect's telemetry off before any module here imports Prefect

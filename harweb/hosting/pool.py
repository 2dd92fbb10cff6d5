"""Bound a web process's connections to PostgreSQL."""

from django.db import connection

MOST_CONNECTIONS = 12
_WAIT_S = 8


def share_connections() -> None:
    """Lend each request one from a pool. A thread's own would outlive it when it ends idle."""
    if connection.vendor == "postgresql":
        connection.settings_dict["CONN_MAX_AGE"] = 0
        connection.settings_dict["OPTIONS"]["pool"] = {
            "min_size": 1,
            "max_size": MOST_CONNECTIONS,
            "timeout": _WAIT_S,
            # After an outage the next request connects, and does not wait out a long back-off.
            "reconnect_timeout": 1,
        }

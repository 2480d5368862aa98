"""The web application, and what keeps it private."""

from ecg_dashboard.server.application import create_app
from ecg_dashboard.server.startup import start_up

__all__ = ["create_app", "start_up"]

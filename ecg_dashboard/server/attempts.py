"""Slows the guessing of the password. Counts are in the workspace, so all processes share them."""

import ipaddress
import sqlite3
import time
from contextlib import suppress

from ecg_dashboard.workspace import Workspace

FREE_ATTEMPTS = 5
PAUSE_S = 0.5
LONGEST_WAIT_S = 60
FORGET_AFTER_S = 3600


def begin(workspace: Workspace, peer: str) -> float:
    """Seconds that this peer must still wait; 0 if it may try now.

    The attempt is counted before it is judged, so that parallel guesses gain nothing.
    """
    now = time.time()
    try:
        with workspace.transaction() as database:
            database.execute("DELETE FROM login_attempts WHERE last_at < ?", [now - FORGET_AFTER_S])
            query = "SELECT count, last_at FROM login_attempts WHERE peer = ?"
            count, last_at = database.execute(query, [_network(peer)]).fetchone() or (0, now)
            if count >= FREE_ATTEMPTS:
                wait_s = min(2 ** (count - FREE_ATTEMPTS + 1), LONGEST_WAIT_S) - max(now - last_at, 0)
                if wait_s > 0:
                    return wait_s
            database.execute("REPLACE INTO login_attempts VALUES (?, ?, ?)", [_network(peer), count + 1, now])
    except sqlite3.OperationalError:
        time.sleep(4 * PAUSE_S)  # a full disk must neither lock everyone out nor make guessing quick
    return 0


def fail() -> None:
    time.sleep(PAUSE_S)


def succeed(workspace: Workspace, peer: str) -> None:
    with suppress(sqlite3.OperationalError), workspace.transaction() as database:
        database.execute("DELETE FROM login_attempts WHERE peer = ?", [_network(peer)])


def _network(peer: str) -> str:
    """One IPv6 machine can use a whole /64."""
    with suppress(ValueError):
        address = ipaddress.IPv6Address(peer)
        return str(address.ipv4_mapped or ipaddress.ip_network((int(address), 64), strict=False))
    return peer

"""Jobs on Celery workers.

The queue itself stays in the workspace, and a message only says "look at it". So Redis holds no patient
data, a repeated message is harmless, and whatever Redis loses is simply sent again.
"""

import logging
import threading
import time
from functools import cache

import redis
from celery import Celery, signals
from kombu.exceptions import OperationalError

from core.errors import InputError
from ecg_dashboard import environment, faults
from ecg_dashboard.jobs import queue, supervisor
from ecg_dashboard.workspace import Workspace
from ecg_dashboard.workspace.cache import digest

TASK = "ecg_dashboard.run_queued"
TIMEOUT_S = 2
REMIND_EVERY_S = 2
REDIS_GONE = "Redis is not answering. The job is kept, and starts when Redis is back"

_reminded: dict[str, tuple[float, str]] = {}


def queue_name(workspace: Workspace) -> str:
    """Several workspaces may share one Redis."""
    return f"ecg-dashboard-{digest('queue', workspace.recall('secret'))[:12]}"


@cache
def client(url: str) -> redis.Redis:
    if url.startswith(("redis://", "rediss://")):
        try:
            return redis.Redis.from_url(
                url, socket_timeout=TIMEOUT_S, socket_connect_timeout=TIMEOUT_S, retry=None
            )
        except ValueError:
            pass
    raise InputError(f"{environment.REDIS_URL} must look like redis://HOST:6379/0 (rediss:// for TLS).")


@cache
def celery_app(url: str) -> Celery:
    app = Celery("ecg_dashboard", broker=url, set_as_current=False)
    app.conf.update(
        accept_content=["json"],
        task_ignore_result=True,
        task_publish_retry=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_connect_timeout": TIMEOUT_S},
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
    )
    return app


def wake(workspace: Workspace, url: str, *, is_new: bool) -> str:
    """Tell a worker to look at the queue. Returns what stands in the way, if anything does."""
    name = queue_name(workspace)
    reminded_at, obstacle = _reminded.get(name, (-REMIND_EVERY_S, ""))
    if not is_new and time.monotonic() - reminded_at < REMIND_EVERY_S:
        return obstacle
    try:
        if client(url).llen(name) == 0 or is_new:
            with celery_app(url).connection_for_write(transport_options={"max_retries": 0}) as connection:
                celery_app(url).send_task(TASK, queue=name, connection=connection)
        obstacle = ""
    except (redis.RedisError, OperationalError, OSError):
        obstacle = REDIS_GONE
    _reminded[name] = time.monotonic(), obstacle
    return obstacle


def run_worker(workspace: Workspace, url: str, slots: int) -> None:
    """Serve the workspace's queue until stopped."""
    jobs = supervisor.Supervisor(workspace)
    threading.Thread(target=jobs.keep_one_ready, daemon=True).start()
    threading.Thread(target=_remind_forever, args=[workspace, url], daemon=True).start()

    def run_queued() -> None:
        try:
            jobs.run_queued()
        except Exception as error:  # Celery would log the message
            faults.explain(error)

    app = celery_app(url)
    app.task(name=TASK)(run_queued)
    signals.worker_shutting_down.connect(lambda **_: supervisor.exit_with_all_jobs(), weak=False)
    # Threads only supervise: each job has a process of its own.
    options = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True, "quiet": True}
    app.Worker(
        pool="threads", concurrency=slots, queues=[queue_name(workspace)], loglevel=logging.WARNING, **options
    ).start()


def _remind_forever(workspace: Workspace, url: str) -> None:
    """Jobs that were queued while Redis was gone must start even if no page is watching them."""
    while True:
        try:
            if queue.waiting(workspace):
                wake(workspace, url, is_new=False)
        except Exception as error:
            faults.explain(error)
        time.sleep(REMIND_EVERY_S)

import os

# Tests already run one to a core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
# It would also draw constants from whichever modules are loaded, and so depend on the order of the tests.
providers._get_local_constants = providers.Constants


@pytest.fixture(autouse=True)
def private_workspace(tmp_path_factory, monkeypatch):
    """No test may touch the user's own workspace."""
    monkeypatch.setenv("ECG_DASHBOARD_WORKSPACE", str(tmp_path_factory.mktemp("default") / "workspace"))


def _fail_skips_in_ci(report):
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome, report.longrepr = "failed", f"A skip is a failure in CI: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_skips_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_skips_in_ci((yield))

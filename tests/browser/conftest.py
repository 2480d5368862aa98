"""A real server, Chromium, and pages that fail their test on any console error or outside request."""

import os
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.cases import add_ptb_case
from tests.servers import Server, wait_until

BROWSER_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
TIMEOUT_MS = 120_000


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed.")
    playwright.expect.set_options(timeout=TIMEOUT_MS)
    with playwright.sync_playwright() as driver:
        named = os.environ.get("ECG_TEST_BROWSER")
        candidates = (
            [named] if named else [*map(shutil.which, BROWSER_NAMES), driver.chromium.executable_path]
        )
        problem = "none was found"
        for path in candidates:
            if path and Path(path).exists():
                try:
                    chromium = driver.chromium.launch(executable_path=path)
                    break
                except playwright.Error as error:
                    problem = f"{path} did not start: {error.message.splitlines()[0]}"
        else:
            pytest.skip(
                f"Browser tests need Chromium, and {problem}. Install it, run "
                "`playwright install --with-deps chromium`, or set ECG_TEST_BROWSER to its path."
            )
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """Shared by all tests, so other tests' cases are in its workspace. It may be restarted."""
    shared = Server(tmp_path_factory.mktemp("server"))
    try:
        yield shared.start()
    finally:
        shared.kill()


@pytest.fixture
def new_server(browser, tmp_path_factory):
    """new_server(env={...}, demo=False) starts a server of the test's own. Each costs several seconds."""
    started = []

    def start(**options):
        started.append(Server(tmp_path_factory.mktemp("server"), **options))
        return started[-1].start()

    yield start
    for own in started:
        own.kill()


@pytest.fixture
def ptb_case(server):
    """A new, analyzed case in the shared server. Its result is computed once and then found in the cache."""
    case = add_ptb_case(server.workspace)
    server.workspace.analyze(case)
    return case


@pytest.fixture
def new_page(browser):
    """new_page(**options of a Playwright context). A test that expects errors clears `page.problems`."""
    pages = []

    def open_page(**options):
        # Without a graphics card, an animated progress bar takes a core from the job that it waits for.
        usual = {"viewport": {"width": 1366, "height": 768}, "reduced_motion": "reduce"}
        context = browser.new_context(**usual | options)
        context.set_default_timeout(TIMEOUT_MS)
        pages.append(_watched(context.new_page()))
        return pages[-1]

    yield open_page
    problems = [problem for page in pages for problem in page.problems]
    for page in pages:
        page.context.close()
    assert problems == []


@pytest.fixture
def page(new_page):
    return new_page()


def _watched(page):
    problems = page.problems = []

    def on_console(message):
        if message.type == "error":
            problems.append(f"console: {message.text} ({message.location['url']})")

    def on_request(request):
        address = urlsplit(request.url)
        if address.scheme.startswith(("http", "ws")) and address.hostname not in ("127.0.0.1", "localhost"):
            problems.append(f"request to another host: {request.url}")

    def until(expression, argument=None):
        """Like wait_for_function, which the content security policy does not allow."""
        return wait_until(lambda: page.evaluate(expression, argument), expression, TIMEOUT_MS / 1000)

    page.on("console", on_console)
    page.on("pageerror", lambda error: problems.append(f"uncaught: {error}"))
    page.on("request", on_request)
    page.until = until
    return page


@pytest.fixture(scope="session")
def check_axe():
    """check_axe(page) fails on any serious or critical accessibility problem."""
    from axe_playwright_python.sync_playwright import Axe

    def check(page):
        found = [
            (violation["id"], node["target"], node.get("failureSummary"))
            for violation in Axe().run(page).response["violations"]
            if violation["impact"] in ("serious", "critical")
            for node in violation["nodes"]
        ]
        assert found == []

    return check

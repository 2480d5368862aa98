"""The page in which the benchmarks time the dashboard."""

import os
import shutil
from typing import Any

from playwright.sync_api import Page, Playwright


def laptop_page(driver: Playwright, **options: Any) -> Page:
    """Headless Chromium at 1366 x 768, with any further options of a Playwright page."""
    path = os.environ.get("ECG_TEST_BROWSER") or shutil.which("chromium")
    browser = driver.chromium.launch(executable_path=path)
    return browser.new_page(viewport={"width": 1366, "height": 768}, **options)

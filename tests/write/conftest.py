"""A real browser, for the tests of report.html."""

import os
import shutil

import pytest

from lian_engine.write import write_results

QUIET = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync", "--disable-dev-shm-usage"),
    *("--disable-background-networking", "--disable-component-update"),
)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    driver = shutil.which("chromedriver")
    if not (program and driver):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("The report's tests need Chromium and chromedriver.")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for flag in (*QUIET, *as_root, f"--user-data-dir={tmp_path_factory.mktemp('profile')}"):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as running:
        yield running


class Page:
    def __init__(self, browser, folder):
        self.browser, self.folder = browser, folder

    def open(self, job, result, width=1400):
        write_results(job, result, self.folder)
        self.browser.set_window_size(width, 1100)
        self.browser.get((self.folder / "report.html").as_uri())

    def one(self, selector):
        element = self.browser.find_element("css selector", selector)
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        return element

    def texts(self, selector):
        return self.each(selector, "node.textContent")

    def each(self, selector, expression):
        script = f"return [...document.querySelectorAll(arguments[0])].map((node) => {expression})"
        return self.browser.execute_script(script, selector)

    def rows(self, selector):
        return self.each(f"{selector} tr", "[...node.cells].map((cell) => cell.textContent)")

    def actions(self):
        from selenium.webdriver import ActionChains

        return ActionChains(self.browser, duration=0)


@pytest.fixture
def page(browser, tmp_path):
    """Any error in the page's scripts, and any attempt to load something, fails the test."""
    yield Page(browser, tmp_path)
    assert browser.get_log("browser") == []

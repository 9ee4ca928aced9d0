"""Real browsers, for the tests of report.html."""

import base64
import os
import shutil
import subprocess

import pytest

from lian_engine.write import write_results

QUIET = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync", "--disable-dev-shm-usage"),
    *("--disable-background-networking", "--disable-component-update"),
)


def pytest_itemcollected(item):
    """Every test that needs a browser is slow."""
    if {"page", "any_page"} & set(item.fixturenames):
        item.add_marker(pytest.mark.slow)


def installed(*names):
    """The first of these programs that is there. CI must have one."""
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"This test needs {names[0]}.")
    return program


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="module")
def chromium(tmp_path_factory, downloads):
    program, driver = installed("chromium", "chromium-browser", "google-chrome"), installed("chromedriver")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    for flag in (*QUIET, *as_root, f"--user-data-dir={tmp_path_factory.mktemp('profile')}"):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as running:
        yield running


@pytest.fixture(scope="module")
def firefox(downloads):
    if not (driver := shutil.which("geckodriver")):
        pytest.skip("The tests in Firefox need geckodriver, which conda-forge has.")
    program = installed("firefox-esr", "firefox")
    from selenium import webdriver

    options = webdriver.FirefoxOptions()
    options.binary_location = program
    options.add_argument("-headless")
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(downloads))
    with webdriver.Firefox(options, webdriver.FirefoxService(driver)) as running:
        yield running


class Page:
    def __init__(self, browser, folder):
        self.browser, self.folder = browser, folder

    def open(self, job, result, width=1400, height=1100, place=""):
        write_results(job, result, self.folder)
        self.browser.set_window_size(width, height)
        address = (self.folder / "report.html").as_uri()
        self.browser.get(address + place)
        is_loaded = "return location.href.startsWith(arguments[0]) && document.readyState === 'complete'"
        self.wait_for(lambda: self.browser.execute_script(is_loaded, address))  # Firefox may not wait, given a place.
        # Firefox tells the page of its new size late, and the plots are then drawn again.
        self.browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")

    def wait_for(self, condition):
        from selenium.webdriver.support.wait import WebDriverWait

        return WebDriverWait(self.browser, 20, 0.02).until(lambda _: condition())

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

    def boxes(self, selector):
        """In the window: left, top, right and bottom."""
        return self.each(
            selector, "((box) => [box.left, box.top, box.right, box.bottom])(node.getBoundingClientRect())"
        )

    def actions(self):
        from selenium.webdriver import ActionChains

        return ActionChains(self.browser, duration=0)

    def point_at(self, selector, across=0, down=0):
        """Actions that start so many pixels from its middle, whatever lies on top there."""
        self.one(selector)
        (left, top, right, bottom), actions = self.boxes(selector)[0], self.actions()
        where = round((left + right) / 2 + across), round((top + bottom) / 2 + down)
        actions.w3c_actions.pointer_action.move_to_location(*where)
        actions.w3c_actions.key_action.pause()
        return actions

    def printed(self):
        """The words on each page of its printout."""
        (self.folder / "report.pdf").write_bytes(base64.b64decode(self.browser.print_page()))
        command = [installed("pdftotext"), "-raw", "-enc", "UTF-8", self.folder / "report.pdf", "-"]
        text = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
        return [page.split() for page in text.split("\f")]


@pytest.fixture
def page(chromium, tmp_path):
    """Any error in the page's scripts, and any attempt to load something, fails the test."""
    yield Page(chromium, tmp_path)
    assert chromium.get_log("browser") == []


@pytest.fixture(params=["chromium", "firefox"])
def any_page(request, tmp_path):
    """In each browser, for what they do in their own ways: scrolling, history, clicks, downloads and printing."""
    if request.param == "chromium":
        return request.getfixturevalue("page")
    return Page(request.getfixturevalue("firefox"), tmp_path)

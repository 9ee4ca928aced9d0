"""The dialog's test of its host."""

from tests.host import scripted
from tests.host.harness import wait_until


def page_of(host):
    host.turn_to("Self-test")
    host.press("Run the self-test")
    wait_until(lambda: "The page is" in host.text(), host.text)
    (path,) = host.home.glob("*/LIAN/*/self-test.txt")
    assert str(path) in host.text()
    return path.read_text()


def test_the_page_describes_the_host_and_neither_touches_nor_quotes_the_project(host, kind):
    project = scripted.project()
    project["spectra"][0]["peaks"][0]["atoms"] = [["A2", "N"], ["A2", "H"]]
    host.start_lian(project)
    before = host.saved_project()
    page = page_of(host)
    assert "All is well." in host.text()
    assert host.saved_project() == before
    assert not host.would_warn_on_quitting()
    assert "FAILED" not in page and "not tried" not in page
    assert "0 of 2 spectra have a data file to pick" in page and "0 of 1 3D spectra call their axes 1H" in page
    assert "assigned 5 of the 6 amides" in page
    assert ("without ttk" in page) == ("no-ttk" in kind)
    assert not [secret for secret in (scripted.SEQUENCE, "nhsqc", "110.0") if secret in page]
    host.press("Copy the page")
    assert host.clipboard() == page


def test_with_nothing_open_it_says_what_it_could_not_try(host):
    host.type_keys("Li")
    assert "not tried     Peak data       Open a spectrum with peaks" in page_of(host)


def test_an_engine_that_fails_is_on_the_page(host, engine):
    engine.break_with("echo 'No module named scipy'; exit 1")
    assert "FAILED        Engine          The engine's installation is broken" in page_of(host.start_lian({}))
    assert "1 check failed." in host.text()


def test_there_is_a_page_even_without_an_engine(host, engine):
    engine.path.unlink()
    assert "FAILED        Installation    LIAN's engine is missing" in page_of(host.start_lian({}))

from pathlib import Path

import pytest

from tests.output.report.browser import CHROMIUM, DRIVER, opened_browser, require
from tests.output.report.cases import write_mail


@pytest.fixture
def report(call):
    """Runs a scenario beside `mail.csv`, and gives its report."""
    write_mail()

    def report(scenario, *flags):
        Path("case.tacmm").write_text(scenario, "utf-8")
        status, _, errors = call("run", "case.tacmm", *flags, "--report", "report.html")
        assert status == 0, errors
        return Path("report.html").read_text("utf-8")

    return report


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="module")
def browser(downloads):
    require(CHROMIUM and DRIVER, "chromium and chromedriver")
    with opened_browser(downloads) as opened:
        yield opened


@pytest.fixture
def page(browser, report):
    """Opens a scenario's report. In Chromium, its script may log no error."""

    def page(scenario, *flags):
        report(scenario, *flags)
        browser.get("about:blank")
        browser.get(Path("report.html").absolute().as_uri())
        return browser

    yield page
    if browser.name != "firefox":
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {})
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
        assert browser.get_log("browser") == []

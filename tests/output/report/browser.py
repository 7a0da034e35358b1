"""Starts a headless Chromium or Firefox that makes no connections of its own."""

import os
import shutil

import pytest
from selenium import webdriver

CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
DRIVER = shutil.which("chromedriver")
FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
GECKODRIVER = shutil.which("geckodriver")


def require(is_there, what):
    if not is_there:
        (pytest.fail if os.environ.get("TACMM_REQUIRE_BROWSER") else pytest.skip)(f"needs {what}")


def opened_browser(downloads=None):
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    flags = ["headless", "disable-gpu", "disable-dev-shm-usage", "no-first-run", "window-size=1280,900"]
    flags += ["disable-background-networking", "disable-component-update", "disable-sync", "disable-quic"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("no-sandbox")
    for flag in flags:
        options.add_argument(f"--{flag}")
    browser = webdriver.Chrome(options, webdriver.ChromeService(DRIVER))
    if downloads:
        browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(downloads)})
    return browser


def opened_firefox(downloads):
    options = webdriver.FirefoxOptions()
    options.binary_location = FIREFOX
    for flag in ["-headless", "--width=1280", "--height=900"]:
        options.add_argument(flag)
    preferences = {
        "browser.download.folderList": 2,
        "browser.download.dir": str(downloads),
        "browser.download.alwaysOpenPanel": False,
        "network.captive-portal-service.enabled": False,
        "network.connectivity-service.enabled": False,
        "network.dns.disabled": True,
        "fission.autostart": False,
    }
    for name, value in preferences.items():
        options.set_preference(name, value)
    return webdriver.Firefox(options, webdriver.FirefoxService(GECKODRIVER))

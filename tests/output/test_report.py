import hashlib
import os
import re
import shutil
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By

from tacmm_lang.shipped import EXAMPLES
from tests.scenarios import HOSTILE, TWO_LAYERS, hostile_layer


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium") or shutil.which("google-chrome"), shutil.which("chromedriver")
    if not (chromium and driver):
        (pytest.fail if os.environ.get("TACMM_REQUIRE_BROWSER") else pytest.skip)("needs chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    flags = ["headless", "disable-gpu", "disable-dev-shm-usage", "disable-background-networking", "no-first-run"]
    for flag in [*flags, "disable-component-update", *["no-sandbox"] * (os.geteuid() == 0)]:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


@pytest.fixture
def page(browser, call):
    def page(*arguments):
        assert call(*arguments, "--report", "report.html")[0] == 0
        browser.get(Path("report.html").absolute().as_uri())
        return browser

    yield page
    assert browser.get_log("browser") == []


def column(browser, number):
    cells = f".live tbody td:nth-child({number})"
    return browser.execute_script("return [...document.querySelectorAll(arguments[0])].map(c => c.textContent)", cells)


def press(browser, text):
    browser.find_element(By.XPATH, f"//button[text()='{text}']").click()


def test_sorting_and_search(page):
    shown = page("-e", "layer x = {n10 -> n2: 9, n2 -> Zoë: 10, Zoë -> n1: 0.5}; score s = log(outstrength(x)); rank s")
    assert column(shown, 2) == ["n2", "n10", "Zoë", "n1"]
    press(shown, "node")
    assert column(shown, 2) == ["n1", "n2", "n10", "Zoë"]
    press(shown, "s")
    press(shown, "s")
    assert column(shown, 2) == ["Zoë", "n10", "n2", "n1"]
    shown.find_element(By.CSS_SELECTOR, "input").send_keys("zoe")
    assert column(shown, 2) == ["Zoë"]


def test_labels_stay_text(page):
    title = "</title><script>document.title='owned'</script>"
    ring = 'ring r <- G(h, seeds = {"<r><t>x</t></r>"})^T r'
    shown = page("-e", f'# {title}\n{hostile_layer()}{ring}\nrank r; explain r for "{HOSTILE[11]}"')
    press(shown, "node")
    assert sorted(column(shown, 2)) == sorted(HOSTILE)
    assert shown.title == title and not shown.find_elements(By.CSS_SELECTOR, "img, a, r")
    assert len(shown.find_elements(By.TAG_NAME, "script")) == 2


def test_a_hundred_thousand_nodes_are_paged_and_searched(page):
    Path("big.csv").write_text("source,target,weight\n" + "".join(f"n{i},n0,{i}\n" for i in range(1, 100_000)))
    shown = page("-e", "layer x from big.csv; rank outstrength(x)")
    press(shown, "Next")
    assert column(shown, 1) == [str(rank) for rank in range(21, 41)]
    shown.find_element(By.CSS_SELECTOR, "input").send_keys("n54321")
    assert column(shown, 3) == ["54,321"]
    assert len(shown.find_elements(By.CSS_SELECTOR, "*")) < 500


def test_the_page_is_complete_and_needs_no_other_file(call):
    folder = EXAMPLES / "leak"
    call(folder / "leak.tacmm", "--report", "report.html")
    text = Path("report.html").read_text("utf-8")
    assert hashlib.sha256((folder / "wayne.csv").read_bytes()).hexdigest() in text
    for part in ["when those who point to it in wayne", "<figcaption>lex<", "Why Elliot", "agree", "ring leak:"]:
        assert part in text
    assert not re.search(r"\b(src|href)=|url\(|https?:", text) and str(folder) not in text


def test_it_shows_warnings_parameters_and_every_kind_of_output(call):
    text = f"{TWO_LAYERS}layer c = {{ann -> bob}}; param n = 1; ring r <- A(c) r; describe; sweep a against r top $n"
    call("-e", text, "--set", "n=2", "--report", "r.html")
    for part in ["has no cycle", "n = 2", "MultiJaccard", "most like r"]:
        assert part in Path("r.html").read_text("utf-8")


def test_a_report_never_replaces_data(call):
    Path("data.csv").write_text("old")
    assert call("-e", f"{TWO_LAYERS}describe", "--report", "data.csv")[0] == 1
    assert Path("data.csv").read_text() == "old"

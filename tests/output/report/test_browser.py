import base64
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from tacmm_lang.output.report import nodes
from tests.output.report.cases import CASE, LAYERS, MAIL, write_mail
from tests.scenarios import HOSTILE, hostile_layer

EVERY_PICTURE = f"""{CASE}
rank hears top 2 per month
rank surprise(outstrength(outbound), outbound, draws = 20), hears
score known = node in {{rival, clerk}}
compare hears against known
"""


def find(browser, selector):
    return browser.find_element(By.CSS_SELECTOR, selector)


def texts(browser, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map((each) => each.textContent)"
    return browser.execute_script(script, selector)


def column(browser, number):
    return texts(browser, f"#evidence .live tbody td:nth-child({number})")


def press(browser, text):
    browser.find_element(By.XPATH, f"//button[text()='{text}']").click()


def wait_for_page(browser, label):
    """Waits for a node's page, or with None for the case."""
    expected = [] if label is None else [label]
    WebDriverWait(browser, 10, 0.02).until(lambda _: texts(browser, "#open-page h1") == expected)


def open_node(browser, label):
    links = browser.find_elements(By.CSS_SELECTOR, ".live a")
    next(link for link in links if link.text == label).click()
    wait_for_page(browser, label)
    return find(browser, "#open-page").text


def type_keys(browser, *keys):
    ActionChains(browser).send_keys(*keys).perform()


def tab_to(browser, text):
    for _ in range(80):
        type_keys(browser, Keys.TAB)
        if text in browser.execute_script("return document.activeElement.textContent"):
            return
    pytest.fail(f"Tab does not reach {text}")


def test_sorting(page):
    shown = page("layer x = {n10 -> n2: 9, n2 -> Zoë: 10, Zoë -> n1: 0.5}; score s = log(outstrength(x)); rank s")
    assert column(shown, 2) == ["n2", "n10", "Zoë", "n1"]
    press(shown, "node")
    assert column(shown, 2) == ["n1", "n2", "n10", "Zoë"]
    press(shown, "s")
    press(shown, "s")
    assert column(shown, 2) == ["Zoë", "n10", "n2", "n1"]


def test_sorting_and_searching_keep_a_chain_together(page):
    write_mail(MAIL * 3)
    shown = page(f"{LAYERS}trace secrets, outbound within 2 hours")
    press(shown, "time")
    assert column(shown, 5)[:2] == ["Merger plan", "Lunch?"]
    find(shown, ".live input").send_keys("golf")
    assert column(shown, 5) == ["Price list", "Golf"] * 8 and "1 to 8 of 9 that match" in find(shown, ".paging").text


def test_a_page_has_both_ranks_the_shares_and_their_records(page):
    shown = page(CASE)
    text = open_node(shown, "mole")
    assert "2 of all 5" in text and "1 of the 4 ranked in Exhibit 1" in text
    shares = texts(shown, "#open-page .giver > summary")
    assert shares == ["75.0%boss → mole in mail3 records", "25.0%chief → mole in mail1 record"]
    assert texts(shown, "#open-page .giver td") == [
        *("5 Jan 2024, 09:00", "Merger plan 2 recipients", "mail.csv, line\xa02"),
        *("20 Jan 2024, 08:00", "Price list", "mail.csv, line\xa04"),
        *("10 Mar 2024, 16:00", "Final offer", "mail.csv, line\xa08"),
    ]
    assert "2 sent, peak 1 4 received, peak 1" in " ".join(text.split())
    assert "2 Feb 2024: 1 received" in texts(shown, "#open-page rect title")


def test_the_keyboard_reaches_a_page_its_records_and_the_way_back(page):
    shown = page(CASE)
    type_keys(shown, Keys.TAB, Keys.ENTER)
    tab_to(shown, "mole")
    link = shown.switch_to.active_element
    type_keys(shown, Keys.ENTER)
    wait_for_page(shown, "mole")
    tab_to(shown, "25.0%")
    type_keys(shown, Keys.ENTER)
    WebDriverWait(shown, 10, 0.02).until(lambda _: "Board minutes" in texts(shown, "#open-page .giver td"))
    type_keys(shown, Keys.ESCAPE)
    wait_for_page(shown, None)
    assert shown.switch_to.active_element == link and link.is_displayed()


def test_going_back_returns_to_the_same_place(page):
    shown = page(CASE)
    shown.execute_script("document.querySelector('.live').scrollIntoView()")
    place = shown.execute_script("return scrollY")
    open_node(shown, "clerk")
    shown.back()
    wait_for_page(shown, None)
    assert shown.execute_script("return scrollY") == place > 0


def test_a_name_is_found_without_its_accents(page):
    shown = page("layer x = {Zoë -> Zoey, Zoey -> ann}; rank indegree(x)")
    find(shown, "nav input").send_keys("zoe", Keys.ENTER)
    wait_for_page(shown, "Zoë")


def test_labels_stay_text(page):
    title = "</title><script>document.title='owned'</script>"
    ring = 'ring r <- G(h, seeds = {"<r><t>x</t></r>"})^T r'
    shown = page(f'# {title}\n{hostile_layer()}{ring}\nrank r; explain r for "{HOSTILE[11]}"; trace h, h')
    assert sorted(texts(shown, "#exhibit-1 .live a")) == sorted(HOSTILE) and shown.title == title
    for place, label in enumerate(texts(shown, "#exhibit-1 .live a")):
        shown.execute_script("document.querySelectorAll('#exhibit-1 .live a')[arguments[0]].click()", place)
        wait_for_page(shown, label)
        assert not texts(shown, "img, r, a:not([href^='#'])")
    assert len(texts(shown, "script:not([type])")) == 1


def test_subjects_stay_text(page):
    subjects = [*HOSTILE[11:14], "<!--<script>", "\u202eevil\x1b", "__proto__"]
    write_mail([(f"2024-01-0{day} 09:00", "boss", "mole", each) for day, each in enumerate(subjects, start=1)])
    shown = page(f"{LAYERS.splitlines()[0]}\nrank instrength(mail); trace mail")
    open_node(shown, "mole")
    press(shown, "Show more")
    assert texts(shown, "#open-page .giver td:nth-child(2)") == [*subjects[:4], "\\u202eevil\\x1b", "__proto__"]
    assert not texts(shown, "img, r")


def test_without_records_a_page_still_counts_them(page):
    text = open_node(page(CASE, "--no-records"), "mole")
    assert "3 records" in text and "4 received" in text and "mail.csv" not in text


def test_a_hundred_thousand_nodes_are_paged_searched_and_opened(page, monkeypatch):
    monkeypatch.setattr(nodes, "MOST_FULL_PAGES", 20)
    Path("big.csv").write_text("source,target,weight\n" + "".join(f"n{i},n0,{i}\n" for i in range(1, 100_000)))
    shown = page("layer x from big.csv; rank outstrength(x)")
    press(shown, "Next")
    assert column(shown, 1) == [str(rank) for rank in range(21, 41)]
    find(shown, ".live input").send_keys("n54321")
    assert column(shown, 3) == ["54,321"]
    assert len(texts(shown, "body *")) < 600
    text = open_node(shown, "n54321")
    assert "45,679 of all 100,000" in text and "only its first nodes have" in text


@pytest.mark.parametrize("width", [360, 1280])
def test_no_name_is_cut_off(page, width):
    name = "Maximiliana-Wilhelmina.von.Hohenzollern-Sigmaringen@corporate-development.example.org"
    write_mail([[cell.replace("mole", name) for cell in row] for row in MAIL])
    shown = page(EVERY_PICTURE.replace('"mole"', f'"{name}"'))
    metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    shown.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    assert len(texts(shown, "#evidence figure")) == 6
    assert {text for text in texts(shown, "a.node") if text.startswith("Max")} == {name}
    spilling = """return [...document.querySelectorAll("figure a.node")].filter((link) => {
        const [own, box] = [link, link.parentElement].map((each) => each.getBoundingClientRect());
        return own.right > box.right + 1 || own.left < box.left - 1 }).length"""
    assert shown.execute_script(spilling) == 0
    assert shown.execute_script("return document.documentElement.scrollWidth") <= width


def luminance(colour):
    channels = [int(part) / 255 for part in re.findall(r"\d+", colour)[:3]]
    red, green, blue = (each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4 for each in channels)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


@pytest.mark.parametrize(("media", "scheme"), [("screen", "light"), ("screen", "dark"), ("print", "dark")])
def test_text_is_legible_in_each_scheme_and_paper_is_white(page, media, scheme):
    shown = page(EVERY_PICTURE)
    features = [{"name": "prefers-color-scheme", "value": scheme}]
    shown.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": media, "features": features})
    paper = luminance(find(shown, "body").value_of_css_property("background-color"))
    assert (paper < 0.1) == (media == "screen" and scheme == "dark")
    script = "return [...new Set([...document.querySelectorAll('body *')].map((each) => getComputedStyle(each).color))]"
    for ink in map(luminance, shown.execute_script(script)):
        assert (max(ink, paper) + 0.05) / (min(ink, paper) + 0.05) >= 4.5


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_the_printed_report_opens_with_the_finding_and_holds_its_records(page):
    write_mail(MAIL * 4)
    shown = page(CASE)
    Path("report.pdf").write_bytes(base64.b64decode(shown.execute_cdp_cmd("Page.printToPDF", {})["data"]))
    printed = subprocess.run(["pdftotext", "report.pdf", "-"], capture_output=True, text=True, check=True).stdout
    first, *others = (" ".join(each.split()) for each in printed.split("\f"))
    assert all(part in first for part in ["Who hears most?", "mole ranks first", "5 Jan 2024", "lead, not proof"])
    assert "Board minutes" in " ".join(others).partition("What makes up hears")[2]
    # All 32 chains are printed, and the screen goes back to its first 8.
    assert printed.count("2024-01-20 09:15") == 16 and len(texts(shown, "#exhibit-2 tbody tr")) == 16
    assert not re.search("Find a name|Click|Show more", printed)

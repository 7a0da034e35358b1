import base64
import csv
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import openpyxl
import pytest
from python_calamine import CalamineWorkbook
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from tacmm_lang.output.report import nodes
from tests.output.report.browser import require
from tests.output.report.cases import CASE, LAYERS, MAIL, OFFICE, write_mail, write_office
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


def press(browser, text, within="#evidence"):
    buttons = browser.execute_script(
        "return [...document.querySelectorAll(arguments[0])].filter((each) => each.textContent.includes(arguments[1]))",
        f"{within} :is(button, summary)",
        text,
    )
    next((each for each in buttons if each.text == text), buttons[0]).click()


def wait_for(browser, condition):
    return WebDriverWait(browser, 10, 0.02).until(lambda _: condition())


def saved(browser, downloads, within, text="Save for a spreadsheet"):
    """Presses a button that saves a table, and gives the file."""
    for old in downloads.iterdir():
        old.unlink()
    press(browser, text, within)
    wait_for(browser, lambda: [each.suffix for each in downloads.iterdir() if zipfile.is_zipfile(each)] == [".xlsx"])
    return next(downloads.glob("*.xlsx"))


def rows_of(path):
    return CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()


def printed_pages(browser):
    require(shutil.which("pdftotext"), "pdftotext")
    Path("report.pdf").write_bytes(base64.b64decode(browser.print_page()))
    text = subprocess.run(
        ["pdftotext", "-layout", "report.pdf", "-"], capture_output=True, text=True, check=True
    ).stdout
    return [" ".join(each.split()) for each in text.split("\f")]


def look_up(browser, query):
    field = find(browser, "nav input")
    field.clear()
    field.send_keys(query)
    return texts(browser, "nav .matches li")


def narrow(browser, width):
    metrics = {"width": width, "height": 844, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def wait_for_page(browser, label):
    """Waits for a node's page, or with None for the case."""
    expected = [] if label is None else [label]
    wait_for(browser, lambda: texts(browser, "#open-page h1") == expected)


def open_node(browser, label):
    links = browser.find_elements(By.CSS_SELECTOR, "#evidence .live a")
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
    assert column(shown, 6)[:2] == ["Merger plan", "Lunch?"]
    find(shown, "#evidence .live input").send_keys("golf")
    assert (
        column(shown, 6) == ["Price list", "Golf"] * 8
        and "1 to 8 of 9 that match" in find(shown, "#evidence .paging").text
    )


def test_a_page_has_both_ranks_the_shares_and_their_records(page):
    shown = page(CASE)
    text = open_node(shown, "mole")
    assert "2 of all 5" in text and "1 of the 4 ranked in Exhibit 1" in text
    shares = texts(shown, "#open-page .giver > summary")
    assert shares == ["75.0%boss → mole in mail3 records", "25.0%chief → mole in mail1 record"]
    press(shown, "75.0%", "#open-page")
    assert wait_for(shown, lambda: texts(shown, "#open-page .giver td")) == [
        *("5 Jan 2024, 09:00", "Merger plan 2 recipients in all", "mail.csv, line\xa02"),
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
    wait_for(shown, lambda: "Board minutes" in texts(shown, "#open-page .giver td"))
    type_keys(shown, Keys.ESCAPE)
    wait_for_page(shown, None)
    assert shown.switch_to.active_element == link and link.is_displayed()


def test_going_back_returns_to_the_same_place(page):
    shown = page(CASE)
    shown.execute_script("document.querySelector('#evidence .live').scrollIntoView()")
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
    assert texts(shown, "#open-page .behind td:nth-child(3)") == [*subjects[:4], "\\u202eevil\\x1b", "__proto__"]
    assert not texts(shown, "img, r")


def test_without_records_a_page_has_no_day_and_no_pair_with_a_single_record(page):
    shown = page(CASE, "--no-records")
    text = open_node(shown, "mole")
    assert "boss → mole in mail 3 records" in " ".join(text.split()) and "4 records from 2 nodes" in text
    assert not re.search("chief|rival|mail.csv|2024", text) and not texts(shown, "#open-page svg")


TRICKY = [
    "=1+1",
    "007",
    "4111111111111111111",
    "Zoë 東京 🙂",
    "@SUM(A1)",
    "1e5",
    "1/2",
    "_x0041_",
    "a<b>&c",
    "-5",
    "TRUE",
]


def test_a_saved_table_keeps_its_texts_as_text(page, downloads):
    write_mail(
        [("2024-01-05 09:00", label, "hub", label) for count, label in enumerate(TRICKY, 1) for _ in range(count)]
    )
    shown = page(
        f"{LAYERS.splitlines()[0]}\nscore third = outstrength(mail) / 3\n"
        "rank third where third > 0\nrank instrength(mail)"
    )
    path = saved(shown, downloads, "#exhibit-1")
    titles, *rows = rows_of(path)
    assert titles == ["rank", "node", "third"] and [row[1] for row in rows] == TRICKY[::-1]
    assert [row[2] for row in rows] == pytest.approx([count / 3 for count in range(len(TRICKY), 0, -1)], rel=1e-13)
    sheet = openpyxl.load_workbook(path).active
    assert {(cell.data_type, cell.number_format) for cell in sheet["B"]} == {("s", "@")} and sheet["A2"].value == 1

    find(shown, "#exhibit-1 input").send_keys("東京")
    assert [row[1] for row in rows_of(saved(shown, downloads, "#exhibit-1", "Save these"))] == ["node", "Zoë 東京 🙂"]
    open_node(shown, "hub")
    press(shown, "66 records behind", "#open-page")
    wait_for(shown, lambda: texts(shown, ".behind table"))
    titles, *rows = rows_of(saved(shown, downloads, "#open-page .behind"))
    assert titles == ["date", "from", "to", "subject", "file", "line"]
    with Path("mail.csv").open(encoding="utf-8") as file:
        written = [[f"{row[0]}:00", *row[1:], "mail.csv", line] for line, row in enumerate(csv.reader(file), 1)]
    assert rows == written[1:]


def test_all_that_is_behind_a_finding_opens(page):
    write_office()
    shown = page(OFFICE)
    assert "1 of 12 shown" in find(shown, "#exhibit-2").text and "not listed" not in find(shown, "#exhibit-2").text
    press(shown, "Show all 12")
    find(shown, "#exhibit-2 input").send_keys("tip 12 rival")
    assert "Secret 12" in find(shown, "#exhibit-2 tbody").text
    text = open_node(shown, "Sam Pye")
    assert (
        "This 36 is 12 messages, each counted once for each recipient." in text
        and "The 12 messages behind relays" in text
    )
    assert not re.search(r"(?i)\b(nodes?|edges?)\b", text)
    press(shown, "6 others", "#open-page")
    lines = wait_for(shown, lambda: texts(shown, "#open-page .others .giver > summary"))
    assert len(lines) == 6 and all(line.endswith("in passed1 message") for line in lines)
    find(shown, "#open-page .others .giver .count").click()
    assert "Tip" in wait_for(shown, lambda: texts(shown, "#open-page .others .giver table"))[0]


def test_a_row_opens_to_its_records(page, downloads):
    write_mail([*MAIL, ("2024-03-16 12:00", "clerk", "boss", "Golf")])
    shown = page(f"{LAYERS}rank count() by subject from mail top 2")
    press(shown, "Show 2")
    assert "mail.csv" in find(shown, ".evidence").text
    assert [row[-1] for row in rows_of(saved(shown, downloads, ".evidence"))] == ["line", 5, 14]
    assert "clerk" in " ".join(printed_pages(shown)).partition("The evidence")[2]


def test_everyone_who_is_ranked_or_named_can_be_looked_up(page):
    write_office()
    shown = page(OFFICE)
    assert look_up(shown, "pye sam") == look_up(shown, "S.PY@firm") == ["Sam Pye"] and look_up(shown, "desk") == [
        "Desk"
    ]
    assert look_up(shown, "away.example") == ["No page matches. This report leaves out 2 of the 50 people in the data."]
    assert look_up(shown, "clerk")[-1] == "12 more"
    look_up(shown, f"clerk9@{Keys.ENTER}")
    wait_for_page(shown, "Clerk 9")
    assert "2 of the 21 ranked in Exhibit 1" in find(shown, "#open-page").text
    assert "Writes to 1 message to 1 person, in mail. person messages Desk 1" in " ".join(
        find(shown, ".contacts").text.split()
    )


def test_back_between_two_pages_returns_to_the_same_place(page):
    write_office()
    shown = page(OFFICE)
    open_node(shown, "Sam Pye")
    press(shown, "6 others", "#open-page")
    link = wait_for(shown, lambda: shown.find_elements(By.CSS_SELECTOR, "#open-page .others a"))[-1]
    shown.execute_script("arguments[0].scrollIntoView({block: 'center'})", link)
    place, other = shown.execute_script("return scrollY"), link.text
    for go_back in (shown.back, lambda: press(shown, "Back to Sam Pye", ".back")):
        link.click()
        wait_for_page(shown, other)
        assert shown.execute_script("return scrollY") == 0
        go_back()
        wait_for_page(shown, "Sam Pye")
        assert shown.execute_script("return scrollY") == place > 0 and link.is_displayed()


def test_a_table_is_searched_for_numbers_and_for_words_in_two_cells(page):
    edges = ", ".join(f"n{number} -> hub: {number * 4321}" for number in range(1, 15))
    shown = page(f"layer x = {{{edges}}}; rank outstrength(x)")
    for query, found in [("12963", ["n3"]), ("12,963", ["n3"]), ("47,531 n11", ["n11"]), ("47531 n12", [])]:
        field = find(shown, "#evidence input")
        field.clear()
        field.send_keys(query)
        assert column(shown, 2) == found


def test_a_phone_shows_how_sure_at_once_and_keeps_names_and_lines_whole(page):
    write_office()
    shown = page(OFFICE.replace("rank suspicion, relays", "rank suspicion, relays, hears, outdegree(mail)"))
    narrow(shown, 390)
    assert shown.execute_script("return document.querySelector('.certainty p').getBoundingClientRect().bottom") < 664
    broken_words = """return [...document.querySelectorAll(".flow a")].filter((link) => {
        const word = new Range();
        word.setStart(link.firstChild, link.textContent.lastIndexOf(" ") + 1);
        word.setEnd(link.firstChild, link.textContent.length);
        return word.getClientRects().length > 1 }).length"""
    assert len(texts(shown, ".flow a")) > 10 and shown.execute_script(broken_words) == 0
    edges = "return [...document.querySelectorAll(arguments[0])].map((each) => each.getBoundingClientRect().right)"
    assert max(shown.execute_script(edges, "#exhibit-2 td[data-title=line]")) <= 390
    wait_for(shown, find(shown, "#exhibit-1 .sideways").is_displayed)
    open_node(shown, "Sam Pye")
    assert max(shown.execute_script(edges, "#open-page td.place")) <= 390


def test_a_hundred_thousand_nodes_are_paged_searched_and_opened(page, monkeypatch):
    monkeypatch.setattr(nodes, "MOST_FULL_PAGES", 20)
    Path("big.csv").write_text("source,target,weight\n" + "".join(f"n{i},n0,{i}\n" for i in range(1, 100_000)))
    shown = page("layer x from big.csv; rank outstrength(x)")
    press(shown, "Next")
    assert column(shown, 1) == [str(rank) for rank in range(21, 41)]
    find(shown, "#evidence .live input").send_keys("n54321")
    assert column(shown, 3) == ["54,321"]
    assert len(texts(shown, "body *")) < 600
    text = open_node(shown, "n54321")
    assert "45,679 of all 100,000" in text and "only the first nodes in it have" in text


@pytest.mark.parametrize("width", [360, 1280])
def test_no_name_is_cut_off(page, width):
    name = "Maximiliana-Wilhelmina.von.Hohenzollern-Sigmaringen@corporate-development.example.org"
    write_mail([[cell.replace("mole", name) for cell in row] for row in MAIL])
    shown = page(EVERY_PICTURE.replace('"mole"', f'"{name}"'))
    narrow(shown, width)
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


def test_the_printed_report_opens_with_the_finding_and_holds_all_its_records(page):
    write_office()
    shown = page(OFFICE)
    first, *others = printed_pages(shown)
    assert all(
        part in first for part in ["Who passes the firm", "Sam Pye ranks first", "1 Mar 2024", "lead, not proof"]
    )
    evidence, _, own_page = " ".join(others).partition("What makes up suspicion")
    for part in (evidence, own_page):
        assert {f"{word} {day}" for word in ("Secret", "Tip") for day in range(1, 13)} == set(
            re.findall(r"(?:Secret|Tip) \d+", part)
        )
    # A list of twelve is not split.
    assert any(len(set(re.findall(r"Tip \d+", each.partition("behind relays")[2]))) == 12 for each in others)
    assert "2 of 21 shown" in evidence and not re.search(
        "Find a name|Click|Show all|spreadsheet", " ".join([first, *others])
    )
    assert len(texts(shown, "#exhibit-2 .live tbody tr")) == 2


def test_print_has_the_records_behind_a_ring_and_says_what_it_cuts(page):
    Path("ties.csv").write_text("source,target\n" + "ann,bob\n" * 230 + "bob,ann\n")
    shown = page("layer ties from ties.csv; ring r <- G(ties)^T r; rank instrength(ties) * r")
    text = " ".join(printed_pages(shown))
    assert "ties.csv, line 201" in text and "line 202" not in text and "The first 200 of 230 are printed" in text
    assert "see under instrength(ties), which has the same" in text

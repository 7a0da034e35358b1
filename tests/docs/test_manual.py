import re

import pytest

from tests import surface
from tests.docs.manual import BLOCK, PAGES, ROOT, with_present_output


def text_of(name):
    return (ROOT / "docs" / name).read_text("utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_block_runs_and_prints_what_the_page_shows(page):
    assert with_present_output(page) == page.read_text("utf-8"), "mend the page, or run `python -m tests.docs.manual`"


def test_there_are_blocks_to_run():
    assert sum(len(BLOCK.findall(page.read_text("utf-8"))) for page in PAGES) > 50


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_every_diagnostic_code_is_listed_and_no_other():
    first_cells = re.findall(r"^\| (`.*?) \|", text_of("messages.md"), re.MULTILINE)
    assert set(re.findall(r"`([a-z-]+)`", " ".join(first_cells))) == surface.diagnostic_codes()


def test_every_flag_is_in_the_manual():
    pages = text_of("running.md")
    assert [each for each in surface.flags() if any(word not in pages for word in " ".join(each).split())] == []


def test_every_public_python_name_is_in_the_manual():
    words = {word for name in surface.python_names() for word in re.findall(r"[A-Za-z_]\w+", name)}
    assert [word for word in words - {"self", "None", "True"} if word not in text_of("running.md")] == []


def test_the_source_names_no_page_that_is_gone():
    files = [each for folder in ("tacmm_lang", "examples") for each in (ROOT / folder).rglob("*.*")]
    texts = (each.read_text("utf-8") for each in files if each.suffix in (".py", ".js", ".tacmm"))
    named = {name for text in texts for name in re.findall(r"docs/([\w-]+\.md)", text)}
    assert named <= {page.name for page in PAGES}

"""The main browser tests again, in Firefox."""

import pytest

from tests.output.report.browser import FIREFOX, GECKODRIVER, opened_firefox, require
from tests.output.report.test_browser import (  # noqa: F401 (pytest collects them here)
    test_a_saved_table_keeps_its_texts_as_text,
    test_all_that_is_behind_a_finding_opens,
    test_back_between_two_pages_returns_to_the_same_place,
    test_everyone_who_is_ranked_or_named_can_be_looked_up,
    test_the_printed_report_opens_with_the_finding_and_holds_all_its_records,
)


@pytest.fixture(scope="module")
def browser(downloads):
    require(FIREFOX and GECKODRIVER, "firefox and geckodriver")
    with opened_firefox(downloads) as opened:
        yield opened

import pytest

from tests import surface
from tests.diagnostics.snapshots import FILES, codes_in, read

CASES = [case for file in FILES for case in read(file)[1]]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_broken_input_gets_the_messages_of_its_snapshot(case):
    messages = case.messages()
    assert messages == case.snapshot, "mend the message, or run `python -m tests.diagnostics.snapshots`"
    assert case.codes <= codes_in(messages)
    assert "internal-error" in case.codes or "internal-error" not in codes_in(messages)


def test_every_code_has_a_snapshot():
    covered = {code for case in CASES for code in codes_in(case.snapshot)}
    missing = sorted(surface.diagnostic_codes() - covered)
    assert not missing, f"No snapshot shows: {' '.join(missing)}"

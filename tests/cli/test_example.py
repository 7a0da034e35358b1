from pathlib import Path


def test_an_example_is_listed_copied_and_run(call):
    assert "Who carries WayneCorp's secrets" in call("example")[1]
    assert "tacmm run leak/leak.tacmm" in call("example", "leak")[1]
    assert "1  Elliot" in call("leak/leak.tacmm")[1]


def test_edits_are_overwritten_only_on_request(call):
    call("example", "hits", "mine")
    Path("mine/hits.tacmm").write_text("edited")
    assert call("example", "hits", "mine")[0] == 1
    assert Path("mine/hits.tacmm").read_text() == "edited"
    assert call("example", "hits", "mine", "--force")[0] == 0


def test_a_misspelt_name(call):
    status, _, err = call("example", "laek")
    assert status == 2 and "Did you mean `leak`?" in err

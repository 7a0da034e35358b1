"""An editor validates after each key, which must not read a data file again."""

from tacmm_lang.interpreter.checking import check
from tacmm_lang.readers import dispatch
from tacmm_lang.syntax.source import Source


def test_a_faulty_file_is_parsed_once_until_it_changes(tmp_path, monkeypatch):
    read, dataset = [], dispatch.dataset
    monkeypatch.setattr(dispatch, "dataset", lambda reading: read.append(reading.name) or dataset(reading))

    def codes(text):
        return [each.code for each in check(Source("s", text, tmp_path)).diagnostics]

    (tmp_path / "g.gml").write_text("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ]")
    for typed in ("", "\n", "\n# note\n"):
        assert codes(f"{typed}layer a from g.gml") == ["damaged-file"]
    assert len(read) == 1
    (tmp_path / "g.gml").write_text("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]")
    assert codes("layer a from g.gml") == []

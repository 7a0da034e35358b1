"""Layers, attributes and tables, as a program gets them back."""

import numpy as np
import pandas as pd
import pytest

import tacmm_lang

LINKS = np.array([[0, 1, 2], [0, 0, 3], [4, 0, 0]])


def test_a_matrix_comes_back_in_the_order_it_was_given_and_is_a_copy():
    session = tacmm_lang.Session()
    session.add_layer("k", LINKS, labels=["z", "a", "m"])
    result = session.run("layer two = k * k^T")
    assert result.nodes == ("z", "a", "m")
    result.matrix("k").data[:] = 0
    assert (result.matrix("k").toarray() == LINKS).all()
    assert (result.matrix("two").toarray() == LINKS @ LINKS.T).all()
    with pytest.raises(KeyError, match="Did you mean `two`"):
        result.matrix("twoo")


def test_records_and_attributes_as_frames(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.csv").write_text("from,to,sent,Size,Code,line\nb,a;c,2024-07-01 09:00,5,007,x\nc,a,,,8,y\n")
    (tmp_path / "n.csv").write_text("id,grade,team\nc,2,\na,,law\n")
    text = 'layer m from m.csv with split = ";", undirected, time = "sent", timezone = "Europe/Paris"; nodes from n.csv'
    result = tacmm_lang.run_source(text)
    frame = result.records("m").to_pandas()
    wanted = {
        "record": [1, 1, 2],
        "source": [*"bbc"],
        "target": [*"aca"],
        "line": [2, 2, 3],
        "Code": ["007", "007", "8"],
    }
    assert frame[list(wanted)].to_dict("list") == wanted and list(frame["line (attribute)"]) == [*"xxy"]
    assert frame["time"][0] == pd.Timestamp("2024-07-01 09:00", tz="Europe/Paris") and pd.isna(frame["time"][2])
    np.testing.assert_array_equal(frame["Size"], [5, 5, np.nan])
    attributes = result.attributes()
    assert (list(attributes["node"]), list(attributes["team"])) == ([*"abc"], ["law", None, None])
    np.testing.assert_array_equal(attributes["grade"], [np.nan, np.nan, 2])
    assert "007" in result.records("m")._repr_html_()


def test_with_no_named_score_the_frame_is_the_table():
    frame = tacmm_lang.run_source("rank instrength(k) top 2", layers={"k": LINKS}).to_pandas()
    assert frame.to_dict("list") == {"rank": [1, 2], "node": ["2", "0"], "instrength(k)": [5, 4]}
    with pytest.warns(UserWarning, match="last of 2 tables"):
        frame = tacmm_lang.run_source("rank indegree(k); trace k", layers={"k": LINKS}).to_pandas()
    assert len(frame) == 4
    with pytest.warns(UserWarning, match="no columns"):
        tacmm_lang.run_source("layer j = k^T", layers={"k": LINKS}).to_pandas()
    named = tacmm_lang.run_source("score s = instrength(k); rank s top 1", layers={"k": LINKS}).to_pandas()
    assert named["s"].to_dict() == {"0": 4, "1": 1, "2": 5}

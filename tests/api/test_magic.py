import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from tests.scenarios import hostile_layer


@pytest.fixture
def shell(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
    shell.run_cell("%load_ext tacmm_lang").raise_error()
    yield shell
    InteractiveShell.clear_instance()


def test_cells_share_a_session_and_trade_variables_with_python(shell):
    shell.run_cell("import networkx as nx; star = nx.star_graph(3)")
    assert shell.run_cell("%%tacmm --layer x=star\nparam k = 1").result is None
    shell.run_cell("%%tacmm --out found --set k=2\nscore s = $k * indegree(x)").raise_error()
    assert shell.user_ns["found"]["s"].tolist() == [6, 2, 2, 2]


def test_a_result_displays_as_html_in_which_labels_stay_text(shell):
    result = shell.run_cell(f"%%tacmm\n{hostile_layer()}pagerank(h)").result
    shell.display_formatter.active_types = shell.display_formatter.format_types
    for shown in (result, result.tables[0]):
        html = shell.display_formatter.format(shown)[0]["text/html"]
        assert "&lt;script&gt;" in html and "<script" not in html and "<img" not in html


def test_a_mistake_shows_no_traceback_and_keeps_nothing_of_the_cell(shell, capsys):
    shell.run_cell("import numpy as np; m = np.eye(2)")
    assert not shell.run_cell("%%tacmm --layer m\nrank nope").success
    assert not shell.run_cell("%%tacmm\nindegree(m)").success
    assert not shell.run_cell("%%tacmm --nope\ndescribe").success
    said = "".join(capsys.readouterr())
    assert "error[unknown-layer]" in said and "--layer NAME=VARIABLE" in said and "Traceback" not in said

"""Speaks the protocol to a real `tacmm lsp`, with no library in between."""

import json
import subprocess
import sys
import threading
from itertools import count

import pytest

TEXT = """layer mail from mail.csv
ring leak:
  hears <- A(mail)^T tells
  tells <- A(mail) hears
score mail = hears
rank pagerank(mail), leak.tells, mail where node != "😀" and mail > 0
"""


class Editor:
    def __init__(self, process, folder):
        self.process, self.folder, self.ids = process, folder, count()
        self.document = {"uri": (folder / "my case.tacmm").as_uri()}

    def send(self, method, params, **more):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.process.stdin.flush()

    def receive(self):
        headers = dict(
            line.decode().split(":", 1) for line in iter(lambda: self.process.stdout.readline().strip(), b"")
        )
        return json.loads(self.process.stdout.read(int(headers["Content-Length"])))

    def ask(self, method, params):
        self.send(method, params, id=next(self.ids))
        return self.receive()["result"]

    def type(self, text):
        change = {"textDocument": self.document | {"version": next(self.ids)}, "contentChanges": [{"text": text}]}
        self.send("textDocument/didChange", change)
        return self.receive()["params"]["diagnostics"]

    def at(self, method, line, character):
        position = {"line": line, "character": character}
        return self.ask(f"textDocument/{method}", {"textDocument": self.document, "position": position})


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lsp")
    (folder / "mail.csv").write_text("source,target\na,b\n")
    command = [sys.executable, "-m", "tacmm_lang", "lsp"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        watchdog = threading.Timer(300, process.kill)
        watchdog.start()
        try:
            editor = Editor(process, folder)
            editor.ask("initialize", {"processId": None, "rootUri": None, "capabilities": {}})
            editor.send("initialized", {})
            opened = editor.document | {"languageId": "tacmm", "version": 0, "text": TEXT}
            editor.send("textDocument/didOpen", {"textDocument": opened})
            assert editor.receive()["params"]["diagnostics"] == []
            yield editor
            editor.ask("shutdown", None)
            editor.send("exit", None)
            assert process.wait(60) == 0
        finally:
            watchdog.cancel()
            process.kill()


def start(place):
    return place["range"]["start"]["line"], place["range"]["start"]["character"]


def test_diagnostics_follow_the_typing_and_count_in_utf16(editor):
    [mistake] = editor.type(TEXT.replace("and mail", "and mial"))
    assert (mistake["code"], start(mistake)) == ("unknown-name", (5, 61))
    assert "Did you mean `mail`?" in mistake["message"]
    assert editor.type(TEXT.replace("\n", "\r\n")) == []


def test_a_fault_in_a_data_file_is_marked_where_the_file_is_named(editor):
    [mistake] = editor.type('\nlayer x from mail.csv with weight = "size"')
    assert start(mistake)[0] == 1 and "size" in mistake["message"]


def test_completion(editor):
    editor.type(TEXT + "rank hubs(ma")
    [item] = editor.at("completion", 6, 12)
    assert (item["textEdit"]["newText"], start(item["textEdit"])) == ("mail", (6, 10))


def test_hover(editor):
    editor.type(TEXT)
    step = editor.at("hover", 2, 9)["contents"]["value"]
    assert "high in hears when those who point to it in mail are high in tells" in step
    assert "A(mail) A(mail)^T\nthe canonical form of leak, with shift 1" in step
    assert "damping" in editor.at("hover", 5, 7)["contents"]["value"]
    assert editor.at("hover", 6, 0) is None


@pytest.mark.parametrize(
    ("place", "defined"),
    [((5, 15), (0, 6)), ((5, 34), (4, 6)), ((5, 27), (3, 2)), ((5, 22), (1, 5)), ((3, 20), (2, 2))],
)
def test_go_to_definition(editor, place, defined):
    editor.type(TEXT)
    assert start(editor.at("definition", *place)) == defined


def test_a_path_leads_to_its_file(editor):
    editor.type(TEXT)
    assert editor.at("definition", 0, 18)["uri"] == (editor.folder / "mail.csv").as_uri()


def test_formatting(editor):
    request = {"textDocument": editor.document, "options": {"tabSize": 2, "insertSpaces": True}}
    editor.type("PARAM  n=1")
    [edit] = editor.ask("textDocument/formatting", request)
    assert (edit["newText"], edit["range"]["end"]) == ("param n = 1\n", {"line": 0, "character": 10})
    editor.type("param (")
    assert editor.ask("textDocument/formatting", request) == []


def test_labels_and_values_are_completed_from_the_data(editor):
    (editor.folder / "staff.csv").write_text("source,target,topic\nAnn Lee,Bob,budget\nBob,Anya,audit\n")

    def offered(line):
        editor.type(f"layer staff from staff.csv\n{line}")
        return [item["textEdit"]["newText"] for item in editor.at("completion", 1, len(line))]

    assert offered('explain pagerank(staff) for "an') == ['"Ann Lee"', '"Anya"']
    assert offered('layer some = staff where topic == "b') == ['"budget"']


def test_an_error_goes_when_a_side_file_is_mended_although_nothing_is_typed(editor):
    (editor.folder / "config.txt").write_text("one.edges;One;\n")
    side = editor.folder / "one.edges"
    side.write_text("1 2 1\n2 3 -4\n")
    [mistake] = editor.type("layers from config.txt with format = muxviz")
    assert mistake["code"] == "negative-weight"
    side.write_text("1 2 1\n2 3 4\n")
    assert editor.receive()["params"]["diagnostics"] == []
    side.unlink()
    assert len(editor.receive()["params"]["diagnostics"]) == 1

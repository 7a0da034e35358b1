import re

from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.syntax.source import Source


def load(text, folder, cache=False):
    return Interpreter(cache=cache).run(Source("test", text, folder))


def edges_of(results):
    """Each layer's weights, by the labels of the ends."""
    assert not results.failed, results.diagnostics
    labels = list(results.labels)
    return {
        name: {(labels[u], labels[v]): weight for (u, v), weight in layer.matrix.todok().items()}
        for name, layer in results.layers.items()
    }


def said(results):
    return [(each.code, each.span.line) for each in results.diagnostics]


def read_file(folder, name, content, options="", statement="layer x"):
    """Writes a file, and loads it with these options."""
    if content is not None:
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return load(f'{statement} from "{name}" {"with" * bool(options)} {options}', folder)


def edges(text):
    """`a>b=2, b-c` stands for an edge of weight 2 from a to b, and one of weight 1 both ways between b and c."""
    found = {}
    for source, kind, target, weight in re.findall(r"\s*([^,]+?)([>-])([^,=]+)(?:=([^,]+))?", text):
        found[source, target] = float(weight or 1)
        if kind == "-":
            found[target, source] = float(weight or 1)
    return found


def offered(diagnostic):
    """The options that a hint offers, each as it is printed."""
    return re.findall(r"`with ([^`]+)`", diagnostic.hint or "")


def added(options, more):
    """The options after a user has typed some more. One that is named again is replaced."""
    each = re.findall(r'(\w+)( = (?:"(?:[^"]|"")*"|\{[^}]*\}|\w+))?', f"{options}, {more}")
    return ", ".join(name + value for name, value in dict(each).items())


def doubts(results):
    return [each for each in results.diagnostics if each.severity != "note"]

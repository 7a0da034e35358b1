from tacmm_lang.runtime.session import Session
from tacmm_lang.syntax.source import Source


def load(text, folder, cache=False):
    return Session(cache=cache).run(Source("test", text, folder))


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

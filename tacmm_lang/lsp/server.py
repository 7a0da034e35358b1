"""Answers an editor's requests with the same parser, messages and help as the command."""

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from tacmm_lang import __version__
from tacmm_lang.assist.completion import suggestions
from tacmm_lang.assist.lookup import Lookup
from tacmm_lang.diagnostics import Span, TacmmError
from tacmm_lang.lsp.documents import Document
from tacmm_lang.syntax.formatter import formatted

_KINDS = {
    "keyword": types.CompletionItemKind.Keyword,
    "layer": types.CompletionItemKind.Module,
    "score": types.CompletionItemKind.Variable,
    "attribute": types.CompletionItemKind.Field,
    "function": types.CompletionItemKind.Function,
    "option": types.CompletionItemKind.Property,
    "parameter": types.CompletionItemKind.Constant,
    "label": types.CompletionItemKind.Value,
    "path": types.CompletionItemKind.File,
}

server = LanguageServer("tacmm", __version__, text_document_sync_kind=types.TextDocumentSyncKind.Full)


def _document(uri: str) -> Document:
    return Document(server.workspace.get_text_document(uri))


def _lookup(document: Document, position: types.Position) -> Lookup:
    return Lookup(document.source, document.program, document.scenario, document.offset(position))


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
@server.feature(types.TEXT_DOCUMENT_DID_SAVE)
def diagnose(params: types.DidOpenTextDocumentParams) -> None:
    uri = params.text_document.uri
    document = _document(uri)
    found = list(map(document.diagnostic, document.scenario.diagnostics))
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, found))


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def forget(params: types.DidCloseTextDocumentParams) -> None:
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(params.text_document.uri, []))


@server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=list("(.$/")))
def complete(params: types.CompletionParams) -> list[types.CompletionItem]:
    document = _document(params.text_document.uri)
    offset = document.offset(params.position)
    typed = document.source.text[:offset]
    # The editor may have closed the quote or the bracket already.
    closer = document.source.text[offset : offset + 1]
    return [
        types.CompletionItem(
            each.text.rstrip("(."),
            kind=_KINDS[each.kind],
            detail=each.summary or each.kind,
            filter_text=each.text
            if typed[each.start :].startswith('"')
            else each.text.removeprefix("attr(").strip('"'),
            text_edit=types.TextEdit(
                document.range_between(each.start, offset + (each.text[-1] == closer and closer in '"(')), each.text
            ),
        )
        for each in suggestions(typed, document.scenario, document.source.folder)
    ]


@server.feature(types.TEXT_DOCUMENT_HOVER)
def hover(params: types.HoverParams) -> types.Hover | None:
    entries = _lookup(_document(params.text_document.uri), params.position).meaning()
    text = "\n\n".join("\n".join(filter(None, entry)) for entry in entries)
    # Plain text, so that nothing in a scenario can be taken for Markdown.
    return types.Hover(types.MarkupContent(types.MarkupKind.PlainText, text)) if entries else None


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
def definition(params: types.DefinitionParams) -> types.Location | None:
    document = _document(params.text_document.uri)
    place = _lookup(document, params.position).definition()
    if isinstance(place, Span):
        return types.Location(params.text_document.uri, document.range(place))
    start = types.Position(0, 0)
    return types.Location(place.as_uri(), types.Range(start, start)) if place else None


@server.feature(types.TEXT_DOCUMENT_FORMATTING)
def format_document(params: types.DocumentFormattingParams) -> list[types.TextEdit]:
    document = _document(params.text_document.uri)
    try:
        text = formatted(document.source)
    except TacmmError:
        return []
    whole = document.range_between(0, len(document.source.text))
    return [] if text == document.source.text else [types.TextEdit(whole, text)]

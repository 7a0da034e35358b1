"""Answers an editor's requests with the same parser, messages and help as the command."""

import asyncio
import time
from functools import cache
from typing import TYPE_CHECKING

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from tacmm_lang import __version__
from tacmm_lang.assist.completion import MOST_SUGGESTIONS, suggestions
from tacmm_lang.assist.lookup import Lookup
from tacmm_lang.assist.names import Suggestion
from tacmm_lang.diagnostics import Span, TacmmError
from tacmm_lang.lsp.documents import Document
from tacmm_lang.syntax.formatter import formatted

if TYPE_CHECKING:
    from tacmm_lang.interpreter.vocabulary import FileVocabulary

_POLL_SECONDS = 1.0
_REST_PER_WORK = 20
"""Looking for changed data files takes at most a twentieth of the time."""

_KINDS = {
    "keyword": types.CompletionItemKind.Keyword,
    "layer": types.CompletionItemKind.Module,
    "score": types.CompletionItemKind.Variable,
    "attribute": types.CompletionItemKind.Field,
    "function": types.CompletionItemKind.Function,
    "option": types.CompletionItemKind.Property,
    "parameter": types.CompletionItemKind.Constant,
    "label": types.CompletionItemKind.Value,
    "value": types.CompletionItemKind.Value,
    "path": types.CompletionItemKind.File,
}

server = LanguageServer("tacmm", __version__, text_document_sync_kind=types.TextDocumentSyncKind.Full)
_published: dict[str, list[types.Diagnostic]] = {}
"""What the editor shows for each open document."""


def _document(uri: str) -> Document:
    return Document(server.workspace.get_text_document(uri))


def _lookup(document: Document, position: types.Position) -> Lookup:
    return Lookup(document.source, document.program, document.scenario, document.offset(position))


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
@server.feature(types.TEXT_DOCUMENT_DID_SAVE)
def diagnose(params: types.DidOpenTextDocumentParams) -> None:
    """Sends the editor the document's diagnostics."""
    _publish(params.text_document.uri, _diagnostics(params.text_document.uri))


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def forget(params: types.DidCloseTextDocumentParams) -> None:
    """Clears the diagnostics of a document that was closed."""
    _publish(params.text_document.uri, [])
    del _published[params.text_document.uri]


@server.feature(types.INITIALIZED)
async def follow_data_files(_params: types.InitializedParams) -> None:
    """Renews the diagnostics when a data file is mended or broken, although nothing is typed."""
    rest = _POLL_SECONDS
    while True:
        await asyncio.sleep(rest)
        started = time.process_time()
        for uri, shown in list(_published.items()):
            if (found := _diagnostics(uri)) != shown:
                _publish(uri, found)
        rest = max(_POLL_SECONDS, _REST_PER_WORK * (time.process_time() - started))


def _diagnostics(uri: str) -> list[types.Diagnostic]:
    document = _document(uri)
    return list(map(document.diagnostic, document.scenario.diagnostics))


def _publish(uri: str, found: list[types.Diagnostic]) -> None:
    _published[uri] = found
    server.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, found))


@cache
def _vocabulary() -> "FileVocabulary":
    """The labels and values in the data files. It loads numerics, so it waits for the first completion."""
    from tacmm_lang.interpreter.vocabulary import FileVocabulary

    return FileVocabulary()


@server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=list('(.$/"')))
def complete(params: types.CompletionParams) -> types.CompletionList | list[types.CompletionItem]:
    """Offers what could be typed at the cursor, with labels and values from the data files."""
    document = _document(params.text_document.uri)
    offset = document.offset(params.position)
    typed = document.source.text[:offset]
    _vocabulary().program = document.program
    offered = suggestions(typed, document.scenario, document.source.folder, _vocabulary())
    items = [_completion_item(document, each, offset) for each in offered]
    # Where only the best matches are sent, the editor has to ask again as more is typed.
    return types.CompletionList(is_incomplete=True, items=items) if len(items) >= MOST_SUGGESTIONS else items


def _completion_item(document: Document, suggestion: Suggestion, offset: int) -> types.CompletionItem:
    text, written = suggestion.text, document.source.text[suggestion.start : offset]
    # The editor may have closed the quote or the bracket already.
    following = document.source.text[offset : offset + 1]
    end = offset + 1 if following in ('"', "(") and text.endswith(following) else offset
    if suggestion.kind in ("label", "value"):
        # It may match at a later word, and the editor must not filter it out for that.
        matched_by = written + text
    else:
        matched_by = text if written.startswith('"') else text.removeprefix("attr(").strip('"')
    return types.CompletionItem(
        text.rstrip("(."),
        kind=_KINDS[suggestion.kind],
        detail=suggestion.summary or suggestion.kind,
        filter_text=matched_by,
        text_edit=types.TextEdit(document.range_between(suggestion.start, end), text),
    )


@server.feature(types.TEXT_DOCUMENT_HOVER)
def hover(params: types.HoverParams) -> types.Hover | None:
    """Says what the word under the cursor means."""
    entries = _lookup(_document(params.text_document.uri), params.position).meaning()
    text = "\n\n".join("\n".join(filter(None, entry)) for entry in entries)
    # Plain text, so that nothing in a scenario can be taken for Markdown.
    return types.Hover(types.MarkupContent(types.MarkupKind.PlainText, text)) if entries else None


@server.feature(types.TEXT_DOCUMENT_DEFINITION)
def definition(params: types.DefinitionParams) -> types.Location | None:
    """Finds where a name is defined, or the file that a path names."""
    document = _document(params.text_document.uri)
    place = _lookup(document, params.position).definition()
    if isinstance(place, Span):
        return types.Location(params.text_document.uri, document.range(place))
    start = types.Position(0, 0)
    return types.Location(place.as_uri(), types.Range(start, start)) if place else None


@server.feature(types.TEXT_DOCUMENT_FORMATTING)
def format_document(params: types.DocumentFormattingParams) -> list[types.TextEdit]:
    """Formats the document, unless it has a syntax mistake."""
    document = _document(params.text_document.uri)
    try:
        text = formatted(document.source)
    except TacmmError:
        return []
    whole = document.range_between(0, len(document.source.text))
    return [] if text == document.source.text else [types.TextEdit(whole, text)]

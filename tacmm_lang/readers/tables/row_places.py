"""Finds the line of each row of delimited text, without keeping the whole text for it."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate, islice

from tacmm_lang.diagnostics import Span
from tacmm_lang.network.places import RecordPlaces
from tacmm_lang.readers.places import RowPlaces
from tacmm_lang.readers.tables.body import Body, BodyPiece


def row_places(
    body: Body, pieces: Sequence[BodyPiece], counts: Sequence[int], span: Callable[[int], Span]
) -> RowPlaces:
    """Makes the `Place` of the rows. `counts` has the number of rows in each piece, and `span` places a line.

    In most pieces each line is a row. Only the text of the others is kept, to be split again when it is asked for.
    """
    name, starts = body.document.name, [0, *accumulate(counts)]
    irregular = {
        piece: body.text(piece) for piece, count in zip(pieces, counts, strict=True) if count != piece.line_count
    }
    splitter = replace(body, document=replace(body.document, utf8=b""))

    def one(row: int) -> Span:
        index = bisect_right(starts, row) - 1
        piece, within = pieces[index], row - starts[index]
        if piece not in irregular:
            return span(piece.first_line + within)
        return span(next(islice(splitter.rows(irregular[piece], piece.first_line), within, None)).line)

    def of_piece(piece: BodyPiece, count: int) -> RecordPlaces:
        if piece not in irregular:
            return RecordPlaces.consecutive(name, piece.first_line, count)
        return RecordPlaces.in_file(name, [row.line for row in splitter.rows(irregular[piece], piece.first_line)])

    return RowPlaces(one, lambda: RecordPlaces.joined(list(map(of_piece, pieces, counts))))

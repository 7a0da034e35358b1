"""Small pieces of English that many messages share."""

import difflib
from collections.abc import Iterable, Sequence


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(items: Sequence[str], conjunction: str = "and", most: int = 8, total: int | None = None) -> str:
    """Joins items as `a, b and c`, or `a, b and 7 more`. Give `total` if `items` is only the start of the list."""
    shown = list(items[:most])
    if left_out := (len(items) if total is None else total) - len(shown):
        shown.append(f"{left_out:,} more")
    return f"{', '.join(shown[:-1])} {conjunction} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def nearest(word: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `word` is most likely a slip for, if any is close."""
    by_folded = {candidate.casefold(): candidate for candidate in sorted(candidates, reverse=True)}
    close = difflib.get_close_matches(word.casefold(), by_folded, n=3, cutoff=0.6)
    swapped_letters = [candidate for candidate in close if sorted(candidate) == sorted(word.casefold())]
    return by_folded[(swapped_letters or close)[0]] if close else None


def in_any_case(word: str, candidates: Iterable[str]) -> str:
    """The one candidate that differs from `word` at most in case, or else `word`."""
    alike = {candidate for candidate in candidates if candidate.casefold() == word.casefold()}
    return alike.pop() if len(alike) == 1 else word


def did_you_mean(word: str, candidates: Iterable[str], plural: str) -> str | None:
    """A hint that offers the likely candidates, or else lists them all as the `plural` to choose from."""
    choices = list(candidates)
    if meant := _likely_meant(word, choices):
        return f"Did you mean {listed([f'`{each}`' for each in meant], 'or')}?"
    return f"The {plural} are {listed([f'`{choice}`' for choice in choices], most=12)}." if choices else None


def _likely_meant(word: str, choices: Sequence[str]) -> list[str]:
    """The few that `word` is a part of, as `degree` is of `indegree` and `outdegree`; or else the nearest."""
    match = nearest(word, choices)
    longer = [choice for choice in choices if word.casefold() in choice.casefold()] if len(word) > 3 else []
    if 0 < len(longer) <= 3 and (match is None or (match in longer and len(match) > len(word))):
        return longer
    return [match] if match else []

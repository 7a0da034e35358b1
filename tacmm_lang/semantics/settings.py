"""Checks named arguments and options against their declarations."""

import operator
import sys
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache

from tacmm_lang.common.wording import did_you_mean, listed, nearest
from tacmm_lang.data_requests import INPUT_OPTIONS, InputOption, OptionValue, Purpose
from tacmm_lang.diagnostics import error
from tacmm_lang.semantics.builtins import Setting
from tacmm_lang.semantics.context import Context
from tacmm_lang.semantics.plan import Seeds, number_text
from tacmm_lang.syntax import ast

Given = Iterable[tuple[ast.Name, ast.Expression | None]]
SettingValue = float | str | Seeds | None
SeedReader = Callable[[ast.Expression], Seeds]

_ARITHMETIC: dict[str, Callable[[Fraction, Fraction], Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


def settings(
    context: Context, given: Given, declared: Sequence[Setting], owner: str, read_seeds: SeedReader | None = None
) -> dict[str, SettingValue]:
    """A value for every declared setting: its default where it is absent or mistaken."""
    by_name = {setting.name: setting for setting in declared}
    values: dict[str, SettingValue] = {
        name: float(each.default) if isinstance(each.default, int) else each.default for name, each in by_name.items()
    }
    for name, (word, node) in _known(context, given, list(by_name), owner).items():
        if node is None:
            _report_missing_value(context, word)
        elif name == "seeds" and read_seeds:
            values[name] = read_seeds(node)
        elif (value := _setting(context, by_name[name], node)) is not None:
            values[name] = value
    return values


def input_options(
    context: Context, options: Iterable[ast.Option], purpose: Purpose, allowed: Sequence[str] | None = None
) -> dict[str, OptionValue] | None:
    """The options of a data statement. None if one is mistaken, because the file would be misread without it."""
    given = [(option.name, option.value) for option in options]
    names = allowed or [name for name, option in INPUT_OPTIONS.items() if purpose in option.purposes]
    known = _known(context, given, names, "An inline layer" if allowed else f"`{purpose} ... from`")
    values = {name: _input_value(context, INPUT_OPTIONS[name], word, node) for name, (word, node) in known.items()}
    if values.get("directed") is True and values.get("undirected") is True:
        message = "A layer cannot be both `directed` and `undirected`."
        context.report(error("conflicting-options", message, "Keep one of them.", known["undirected"][0].span))
        return None
    valid = {name: value for name, value in values.items() if value is not None}
    return valid if len(valid) == len(given) else None


def _known(
    context: Context, given: Given, names: Sequence[str], owner: str
) -> dict[str, tuple[ast.Name, ast.Expression | None]]:
    """The given options by their names in lower case, without those that are unknown or repeated."""
    found: dict[str, tuple[ast.Name, ast.Expression | None]] = {}
    for word, node in given:
        name = word.name.lower()
        if name not in names:
            hint = did_you_mean(name, names, "options") or "It has none: remove this one."
            context.report(error("unknown-option", f"{owner} has no option `{word.name}`.", hint, word.span))
        elif name in found:
            context.report(error("repeated-option", f"`{name}` is given twice.", "Keep one of them.", word.span))
        else:
            found[name] = word, node
    return found


def _report_missing_value(context: Context, word: ast.Name) -> None:
    context.report(error("missing-value", f"`{word.name}` needs a value.", f"Write `{word.name} = ...`.", word.span))


def _setting(context: Context, setting: Setting, node: ast.Expression) -> SettingValue:
    if setting.choices:
        return _choice(context, setting.name, setting.choices, node)
    exact = _worked_out(context, node, f"`{setting.name}`")
    value = None if exact is None else float(exact)
    if value is None or setting.allows(value):
        return value
    message = f"`{setting.name}` must be {setting.allowed}, not {number_text(value)}."
    context.report(error("out-of-range", message, f"`{setting.name}`: {setting.summary}.", node.span))
    return None


def _worked_out(context: Context, node: ast.Expression, purpose: str) -> Fraction | None:
    """A number, or arithmetic on numbers such as `1 / ($layers - 1)`. It is exact, so `1 - 0.9` is 0.1."""
    if not isinstance(node, ast.Binary) or node.operator not in _ARITHMETIC:
        value = context.number(node, purpose)
        return None if value is None else Fraction(repr(value))
    left, right = (_worked_out(context, side, purpose) for side in (node.left, node.right))
    if left is None or right is None:
        return None
    if (right or node.operator != "/") and abs(result := _ARITHMETIC[node.operator](left, right)) <= sys.float_info.max:
        return result
    hint = "It divides by 0, or is beyond 1e308."
    context.report(error("out-of-range", f"{purpose} must be a number, and `{node.written}` is none.", hint, node.span))
    return None


def _choice(context: Context, name: str, choices: Sequence[str], node: ast.Expression) -> str | None:
    value = context.text(node)
    if value is None or value.lower() in choices:
        return value and value.lower()
    message = f"`{name}` is {listed([f'`{choice}`' for choice in choices], 'or', most=20)}, not `{value}`."
    context.report(error("unknown-choice", message, did_you_mean(value, choices, "choices"), node.span))
    return None


def _input_value(
    context: Context, option: InputOption, word: ast.Name, node: ast.Expression | None
) -> OptionValue | None:
    if node is None:
        if option.kind != "flag":
            _report_missing_value(context, word)
        return option.kind == "flag" or None
    if option.kind == "flag":
        choice = _choice(context, word.name, ("true", "false"), node)
        return None if choice is None else choice == "true"
    if option.kind == "choice":
        return _choice(context, word.name, option.choices, node)
    if option.kind == "zone":
        return _time_zone(context, node)
    if not isinstance(node, ast.Set):
        return _column_or_text(context, option, word, node)
    if option.takes_set and node.members:
        return _members(context, option, word, node)
    message = f"`{word.name}` takes {'at least ' * option.takes_set}one value."
    hint = "Write some between the braces." if option.takes_set else "Write it with no braces."
    context.report(error("wrong-type", message, hint, node.span))
    return None


def _column_or_text(context: Context, option: InputOption, word: ast.Name, node: ast.Expression) -> str | int | None:
    value = context.constant(node)
    if option.kind == "column" and isinstance(value, float):
        return context.count(node, f"{word.name} =")
    return None if value is None else context.text(node)


def _members(context: Context, option: InputOption, word: ast.Name, node: ast.Set) -> tuple[str | int, ...] | None:
    """The values in braces, each once. A bare whole number is the number of a column."""
    values: list[str | int | None] = []
    for member in node.members:
        context.refuse_weight(member)
        label = member.label
        if (
            isinstance(label, ast.Text)
            and label.written.isascii()
            and label.written.isdigit()
            and len(label.written) < 10
        ):
            label = ast.Number(label.span, label.written, float(label.written))
        values.append(_column_or_text(context, option, word, label))
    known = [value for value in values if value is not None]
    return tuple(dict.fromkeys(known)) if len(known) == len(values) else None


def _time_zone(context: Context, node: ast.Expression) -> str | None:
    """The proper name of a time zone that is written in any letter case."""
    written = context.text(node)
    if written is None:
        return None
    zones = _zones()
    wanted = written.strip().lower().replace(" ", "_")
    if wanted in zones:
        return zones[wanted]
    cities = {zone.rpartition("/")[2]: proper for zone, proper in sorted(zones.items(), reverse=True) if "/" in zone}
    # `Etc/GMT+1` lies west of Greenwich, so it is no fit hint for `GMT+1`.
    is_offset = any(map(str.isdigit, wanted))
    match = None if is_offset else zones.get(nearest(wanted, zones) or "") or cities.get(nearest(wanted, cities) or "")
    hint = f"Did you mean `{match}`?" if match else 'Name a region and a city, such as "America/Chicago", or "UTC".'
    context.report(error("unknown-timezone", f"There is no time zone `{written}`.", hint, node.span))
    return None


@cache
def _zones() -> dict[str, str]:
    """The name of every time zone, by its spelling in lower case. The machine's own is left out."""
    from zoneinfo import available_timezones  # Most scenarios name no zone, and need not wait for this.

    return {name.lower(): name for name in {"UTC", *available_timezones()} if name != "localtime"}

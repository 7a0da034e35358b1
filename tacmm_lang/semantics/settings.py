"""Checks named arguments and options against their declarations."""

from collections.abc import Callable, Iterable, Sequence

from tacmm_lang.common.wording import did_you_mean, listed, nearest
from tacmm_lang.data_requests import INPUT_OPTIONS, InputOption, OptionValue, Purpose
from tacmm_lang.diagnostics import Span, error
from tacmm_lang.semantics.builtins import Setting, TypedSetting
from tacmm_lang.semantics.context import Context, one_line
from tacmm_lang.semantics.names import Names
from tacmm_lang.semantics.plan import Duration, Seeds, Value, number_text
from tacmm_lang.semantics.plan import SettingValue as SettingValue
from tacmm_lang.syntax import ast
from tacmm_lang.syntax.spacing import formatted_expression
from tacmm_lang.syntax.tokens import spelled
from tacmm_lang.values.phones import country_code
from tacmm_lang.values.zones import zone_names, zone_surprise

Given = Iterable[tuple[ast.Name, ast.Expression | None]]
SeedReader = Callable[[ast.Expression], Seeds]


def settings(
    context: Context, given: Given, declared: Sequence[Setting], owner: str, read_seeds: SeedReader | None = None
) -> dict[str, SettingValue]:
    """A value for every declared setting: its default where it is absent or mistaken.

    A choice of `true` or `false` may be written with no value, and a choice's value is in lower case.
    """
    by_name = {setting.name: setting for setting in declared}
    values: dict[str, SettingValue] = {
        name: float(each.default) if isinstance(each.default, int) else each.default for name, each in by_name.items()
    }
    for name, (word, node) in _known(context, given, list(by_name), owner).items():
        setting = by_name[name]
        kind = setting.kind if isinstance(setting, TypedSetting) else "nodes" if name == "seeds" else None
        if node is None and "true" in setting.choices:
            values[name] = "true"
        elif node is None:
            _report_missing_value(context, word)
        elif kind == "nodes" and read_seeds:
            values[name] = read_seeds(node)
        elif kind == "column":
            values[name] = _column_name(context, node)
        elif kind == "duration":
            values[name] = wait(context, node)
        elif (value := _setting(context, setting, node)) is not None:
            values[name] = value
    return values


def wait(context: Context, node: ast.Expression) -> Duration | None:
    """What follows `within`: the longest wait between two records."""
    if not isinstance(node, ast.Duration):
        amount = node.written.lstrip("-") if isinstance(node, ast.Number | ast.Parameter) else "2"
        hint = f"Give it a unit: `within {amount} days`, `{amount} hours` or `{amount} minutes`."
        context.report(
            error("wrong-type", f"`within` takes a duration, and `{node.written}` is none.", hint, node.span)
        )
        return None
    seconds = context.seconds(node)
    if seconds is None:
        return None
    if seconds <= 0:
        hint = "Each record of a chain is later than the one before. Try `within 1 hour`."
        context.report(error("out-of-range", "`within` must be longer than 0.", hint, node.span))
    return Duration(node.written, node.span, "duration", seconds)


def _column_name(context: Context, node: ast.Expression) -> str | None:
    """A column that is named bare, in quotes or with `attr`."""
    match node:
        case ast.Call(function=ast.Name(name="attr"), arguments=(ast.Argument(keyword=None, value=name),)):
            return context.text(name)
        case ast.Call(function=ast.Name(name="thread"), arguments=(ast.Argument(keyword=None, value=name),)):
            return _column_name(context, name)
    return context.text(node)


def input_options(
    context: Context,
    options: Iterable[ast.Option],
    purpose: Purpose,
    allowed: Sequence[str] | None = None,
    owner: str | None = None,
) -> dict[str, OptionValue] | None:
    """The options of a data statement. None if one is mistaken, because the file would be misread without it."""
    given = [(option.name, option.value) for option in options]
    names = allowed or [name for name, option in INPUT_OPTIONS.items() if purpose in option.purposes]
    known = _known(context, given, names, owner or f"`{purpose} ... from`")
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
    exact = context.worked_out(node, f"`{setting.name}`")
    value = None if exact is None else float(exact)
    if value is None or setting.allows(value):
        return value
    message = f"`{setting.name}` must be {setting.allowed}, not {number_text(value)}."
    context.report(error("out-of-range", message, f"`{setting.name}`: {setting.summary}.", node.span))
    return None


def _choice(context: Context, name: str, choices: Sequence[str], node: ast.Expression) -> str | None:
    value = context.text(node)
    if value is None or value.lower() in map(str.lower, choices):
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
    if option.takes_false and isinstance(node, ast.Boolean | ast.Parameter) and context.constant(node) is False:
        return False
    if option.kind == "zone":
        return _time_zone(context, node)
    if option is INPUT_OPTIONS["phones"]:
        return _country(context, node)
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


def _country(context: Context, node: ast.Expression) -> str | None:
    written = context.text(node)
    code = written and country_code(written)
    if written is not None and not code:
        hint = 'Write the two letters of the country that the numbers were dialled from, such as "GB" or "US".'
        context.report(error("unknown-choice", f"`{written}` is no country with telephone numbers.", hint, node.span))
    return code or None


def _time_zone(context: Context, node: ast.Expression) -> str | None:
    """The proper name of a time zone that is written in any letter case."""
    written = context.text(node)
    if written is None:
        return None
    zones = zone_names()
    wanted = written.strip().lower().replace(" ", "_")
    if wanted in zones:
        if surprise := zone_surprise(zones[wanted], node.span):
            context.report(surprise)
        return zones[wanted]
    cities = {zone.rpartition("/")[2]: proper for zone, proper in sorted(zones.items(), reverse=True) if "/" in zone}
    # `Etc/GMT+1` lies west of Greenwich, so it is no fit hint for `GMT+1`.
    is_offset = any(map(str.isdigit, wanted))
    match = None if is_offset else zones.get(nearest(wanted, zones) or "") or cities.get(nearest(wanted, cities) or "")
    hint = f"Did you mean `{match}`?" if match else 'Name a region and a city, such as "America/Chicago", or "UTC".'
    context.report(error("unknown-timezone", f"There is no time zone `{written}`.", hint, node.span))
    return None


def resolve_seeds(
    context: Context, node: ast.Expression, names: Names, score_of: Callable[[ast.Expression], Value]
) -> Seeds:
    """Makes the plan for some seeds.

    Only the data can tell whether a bare name is a node or a score, so the plan keeps both meanings.
    """
    match node:
        case ast.Set():
            return _listed(context, node, node.members)
        case ast.Name():
            as_label = ((node.name, 1.0),)
            if score := names.seed_score(node):
                return Seeds(node.name, node.span, as_label, score)
            return Seeds(f"{{{node.name}}}", node.span, as_label, similar_score=names.similar_name(node.name))
    if _is_label(node):
        return _listed(context, node, (ast.Member(node.span, node.written, node, None),))
    return Seeds(formatted_expression(one_line(node)), node.span, (), score_of(node))


def _is_label(node: ast.Expression) -> bool:
    if isinstance(node, ast.Unary):
        return node.operator == "-" and isinstance(node.operand, ast.Number)
    return isinstance(node, ast.Text | ast.Number | ast.Boolean | ast.Parameter)


def _listed(context: Context, node: ast.Node, members: tuple[ast.Member, ...]) -> Seeds:
    weights: dict[str, float] = {}
    places: dict[str, Span] = {}
    for member in members:
        label = context.text(member.label)
        if label is not None and context.claim(places, ast.Name(member.span, label, label.strip()), "seed"):
            weights[label.strip()] = context.weight(member.weight)
    if len(weights) == len(members) and not any(weights.values()):
        hint = "Name at least one node with a weight above 0, or leave `seeds` out."
        context.report(error("no-seeds", "This list marks no node to start from.", hint, node.span))
    in_order = tuple(sorted(weights.items()))
    shown = (spelled(label) + (f": {number_text(weight)}" if weight != 1 else "") for label, weight in in_order)
    return Seeds("{" + ", ".join(shown) + "}", node.span, in_order)

"""Resolves calls of functions and measures, and checks the arguments of any call."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, assert_never

from tacmm_lang.common.wording import counted, did_you_mean, listed
from tacmm_lang.diagnostics import error
from tacmm_lang.measures.catalog import MEASURES
from tacmm_lang.measures.declarations import Measure
from tacmm_lang.semantics import canonical, plan
from tacmm_lang.semantics.builtins import BUILTINS, Builtin
from tacmm_lang.semantics.comparisons import is_column
from tacmm_lang.semantics.context import Context, one_line
from tacmm_lang.semantics.edge_names import require_column, require_times
from tacmm_lang.semantics.settings import SettingValue, resolve_seeds, settings
from tacmm_lang.semantics.trial_limits import check_draws
from tacmm_lang.syntax import ast

if TYPE_CHECKING:
    from tacmm_lang.semantics.expressions import Expressions

Settings = dict[str, SettingValue]


class Calls:
    """Turns the calls in an expression into plans."""

    def __init__(self, context: Context, expressions: "Expressions") -> None:
        self._context = context
        self._expressions = expressions
        self._names = expressions.names

    def value(self, call: ast.Call) -> plan.Value:
        """What a call of a function or a measure stands for."""
        builtin = self.builtin(call, matrix=False)
        if builtin is None or not self._may_stand_here(call, builtin):
            return plan.mistaken(one_line(call), call.span)
        arguments, named = self.positional(call, builtin), self.named(call, builtin)
        found = None if arguments is None else self._resolved(call, builtin, arguments, named)
        return found or plan.mistaken(one_line(call), call.span)

    def builtin(self, call: ast.Call, *, matrix: bool) -> Builtin | None:
        """The declaration of what is called, which must be a matrix or must not be one."""
        name = call.function.name
        fitting = [
            each.name for each in BUILTINS.values() if each.role != "layer" and (each.role == "matrix") == matrix
        ]
        if name in fitting:
            return BUILTINS[name]
        if name not in BUILTINS:
            noun, plural = ("matrix", "matrices") if matrix else ("function", "functions")
            hint = did_you_mean(name, fitting, plural)
            self._context.report(error("unknown-function", f"There is no {noun} `{name}`.", hint, call.function.span))
        elif BUILTINS[name].role == "layer":
            use = f"A({one_line(call)})" if matrix else f"instrength({one_line(call)})"
            message = f"`{name}` gives a layer, not a {'matrix' if matrix else 'score'}."
            self._context.report(error("wrong-type", message, f"Use it as one, as in `{use}`.", call.span))
        elif matrix:
            hint = f"To weigh the nodes by it, write `D({one_line(call)})`."
            self._context.report(error("wrong-type", f"`{name}` gives a score, not a matrix.", hint, call.span))
        else:
            hint = (
                f"Matrices belong in a ring, as in `ring r <- {one_line(call)} r`, or in a step from another score: "
                f"`score next <- {one_line(call)} start`."
            )
            self._context.report(error("wrong-type", f"`{name}` gives a matrix, not a score.", hint, call.span))
        return None

    def positional(self, call: ast.Call, builtin: Builtin) -> list[ast.Expression] | None:
        """The arguments with no name. None if there are too few or too many."""
        values = [argument.value for argument in call.arguments if argument.keyword is None]
        least = len(builtin.arguments)
        if len(values) == least or (len(values) > least and builtin.takes_more):
            return values
        hint = f"It is written `{builtin.signature}`."
        if builtin.takes == "layer" and values:
            hint += " To flatten layers, add them: `a + b`."
        elif builtin.takes == "layers" and any(
            isinstance(value, ast.Binary) and value.operator == "+" for value in values
        ):
            hint += " A sum is one layer: separate them with commas."
        message = f"`{builtin.name}` takes {_wanted(builtin)}, but was given {counted(len(values), 'argument')}."
        self._context.report(error("wrong-arguments", message, hint, call.span))
        return None

    def named(self, call: ast.Call, builtin: Builtin) -> Settings:
        """A value for each of the builtin's settings."""
        given = [(argument.keyword, argument.value) for argument in call.arguments if argument.keyword]
        return settings(self._context, given, builtin.settings, f"`{builtin.name}`", self._seeds)

    def _seeds(self, node: ast.Expression) -> plan.Seeds:
        return resolve_seeds(self._context, node, self._names, self._expressions.number)

    def _may_stand_here(self, call: ast.Call, builtin: Builtin) -> bool:
        if builtin.only_for == "nodes" and self._names.tested_layer:
            message = f"A layer's `where` tests edges, and `{builtin.name}` gives a score of nodes."
            hint = f"Name it with `score s = {one_line(call)}`, and test `source.s` or `target.s`."
        elif builtin.only_for == "edges" and not self._names.tested_layer:
            message = f"`{builtin.name}` is about an edge, so it can stand only in a layer's `where`."
            name, limit = ("soon", "2 days") if builtin.gives == "duration" else ("few", "5")
            hint = f"Write `layer {name} = mail where {one_line(call)} <= {limit}`, and rank `outstrength({name})`."
        else:
            return True
        self._context.report(error("wrong-type", message, hint, call.span))
        return False

    def _resolved(
        self, call: ast.Call, builtin: Builtin, arguments: Sequence[ast.Expression], named: Settings
    ) -> plan.Value | None:
        if builtin.measure:
            return self._measure(call, builtin.measure, tuple(map(self._expressions.mix, arguments)), named)
        takes = builtin.takes
        assert takes != "layers", "only a measure takes several layers"
        match takes:
            case "column":
                name = self._context.text(arguments[0])
                return None if name is None else self._names.attribute(name, call)
            case "value":
                self._expressions.comparisons.check_quoted(arguments[0], [], call)
                return _operation(call, builtin.gives, [self._expressions.value(arguments[0])])
            case "text":
                return self._of_text(call, builtin, arguments[0])
            case "end":
                return self._of_end(call, builtin, arguments[0])
            case "text and part":
                return self._contains(call, *arguments)
            case "date":
                return self._date_part(call, arguments[0])
            case "layer":
                return self._time_gap(call, builtin, arguments[0], named)
            case "score and layer":
                return self._significance(call, arguments[0], arguments[1], named)
            case "nothing" if builtin.only_for == "edges":
                return plan.EdgeFunction(one_line(call), call.span, builtin.gives, builtin.name, tuple(named.items()))
            case "nothing" | "score" | "scores":
                if builtin.also_takes:
                    return self._of_one_kind(call, builtin, arguments)
                return _operation(call, builtin.gives, list(map(self._expressions.number, arguments)))
        assert_never(takes)

    def _of_one_kind(self, call: ast.Call, builtin: Builtin, arguments: Sequence[ast.Expression]) -> plan.Value | None:
        """A function of numbers, or of durations, but not of both. Some also take one date."""
        values = list(map(self._expressions.value, arguments))
        if "date" in builtin.also_takes and [each.kind for each in values] == ["date"]:
            return _operation(call, "date", values)
        operands = list(map(self._expressions.as_quantity, values, arguments))
        durations = [each for each in operands if each.kind == "duration"]
        if len(durations) in (0, len(operands)):
            return _operation(call, "duration" if durations else "number", operands)
        other = next(each for each in operands if each.kind != "duration")
        self._expressions.comparisons.check(durations[0], other, call)
        return None

    def _text(self, node: ast.Expression, hint: str) -> plan.Value:
        value = self._expressions.value(node)
        if value.kind not in ("text", "unknown") and not is_column(value):
            self._context.report(error("wrong-type", f"`{value.text}` is not text.", hint, node.span))
        return value

    def _of_text(self, call: ast.Call, builtin: Builtin, argument: ast.Expression) -> plan.Value:
        if isinstance(argument, ast.Text) and (spelling := self._names.spelling_of(argument.value)):
            message = f"In quotes, `{argument.written}` is a text and no column."
            self._context.report(error("quoted-column", message, f"For the column, write `{spelling}`.", argument.span))
        text = self._text(argument, "It takes a column or a label.")
        if builtin.name == "domain" and isinstance(text, plan.Label):
            text = plan.Operation(f"id({text.text})", call.span, "text", "id", (text,))
        return _operation(call, builtin.gives, [text])

    def _of_end(self, call: ast.Call, builtin: Builtin, argument: ast.Expression) -> plan.Value | None:
        end = self._expressions.value(argument)
        if isinstance(end, plan.Label):
            return _operation(call, builtin.gives, [end])
        if not plan.is_mistaken(end):
            ends = "`source` or `target`" if self._names.tested_layer else "`node`"
            message = f"`{builtin.name}` takes {ends} here, not `{end.text}`."
            self._context.report(error("wrong-type", message, builtin.summary, argument.span))
        return None

    def _contains(self, call: ast.Call, whole: ast.Expression, part: ast.Expression) -> plan.Value | None:
        self._expressions.comparisons.check_quoted(whole, [part], call)
        subject = self._text(whole, 'It looks in a column or a label: `contains(subject, "merger")`.')
        if isinstance(part, ast.Name):
            message = "`contains` looks for a text in quotes."
            self._context.report(error("wrong-type", message, f'Write `"{part.name}"`.', part.span))
        elif (text := self._context.text(part)) is not None:
            return _operation(call, "condition", [subject, plan.Constant(part.written, part.span, "text", text)])
        return None

    def _date_part(self, call: ast.Call, argument: ast.Expression) -> plan.Value | None:
        date = self._expressions.value(argument)
        if date.kind == "date" or is_column(date) or isinstance(date, plan.Score) or plan.is_mistaken(date):
            return _operation(call, "number", [date])
        hint = f"It takes a layer's `time` or a column of dates, with no quotes: `{call.function.name}(time)`."
        self._context.report(error("wrong-type", f"`{date.text}` is not a column of dates.", hint, argument.span))
        return None

    def _time_gap(self, call: ast.Call, builtin: Builtin, argument: ast.Expression, named: Settings) -> plan.Value:
        mix = self._expressions.mix(argument)
        assert self._names.tested_layer
        layers = [self._names.tested_layer, *mix.layers]
        require_times(self._context, layers, one_line(call), call.span)
        if isinstance(column := named.get("same"), str):
            require_column(self._context, layers, column, _argument(call, "same").span)
        return plan.TimeGap(one_line(call), call.span, builtin.gives, builtin.name, tuple(named.items()), mix)

    def _significance(
        self, call: ast.Call, score_node: ast.Expression, layer_node: ast.Expression, named: Settings
    ) -> plan.Value | None:
        score = self._expressions.number(score_node)
        layer = self._names.layer(layer_node)
        if isinstance(layer, plan.SummedLayer) and not layer.is_declared:
            message = f"`{call.function.name}` shuffles one layer, not a sum."
            hint = f"Name the sum, as in `layer all = {one_line(layer_node)}`, and build the score on that."
            self._context.report(error("wrong-type", message, hint, layer_node.span))
            return None
        self._check_rests_on(score, layer, layer_node)
        if named["by"] == "time":
            require_times(self._context, [layer], "by = time", layer_node.span)
        draws, seed = (self._whole_number(call, name, named[name]) for name in ("draws", "seed"))
        inner = (each for each in plan.built_on(score) if isinstance(each, plan.ShuffleTest))
        repeated = [each for each in inner if plan.depends_on(each, layer)]
        check_draws(self._context, draws, "draws", _argument(call, "draws").span, repeated)
        text = one_line(call)
        test = plan.ShuffleTest(
            text, call.span, score, layer, "time" if named["by"] == "time" else "links", draws, seed
        )
        return plan.Significance(
            text, call.span, "number", "chance" if call.function.name == "chance" else "surprise", test
        )

    def _check_rests_on(self, score: plan.Value, layer: plan.Layer, layer_node: ast.Node) -> None:
        """Reports a layer whose shuffling could not change the score."""
        parts = plan.built_on(score)
        if plan.depends_on(score, layer) or any(map(plan.is_mistaken, [layer, *parts])):
            return
        layers = [f"`{each.text}`" for each in parts if isinstance(each, plan.Layer)]
        hint = f"Shuffle a layer that it is built on: {listed(layers, 'or')}." if layers else "Test a measure of it."
        message = f"`{score.text}` is not built on `{layer.text}`, so shuffling that layer would change nothing."
        self._context.report(error("nothing-to-shuffle", message, hint, layer_node.span))

    def _whole_number(self, call: ast.Call, name: str, value: SettingValue) -> int:
        assert isinstance(value, float)
        if not value.is_integer():
            message = f"`{name}` must be a whole number, not {plan.number_text(value)}."
            hint = f"For example: `{name} = {round(value)}`."
            self._context.report(error("out-of-range", message, hint, _argument(call, name).span))
        return int(value)

    def _measure(
        self, call: ast.Call, measure: Measure, mixes: tuple[plan.LayerMix, ...], named: Settings
    ) -> plan.Value:
        written = {name: value for name, value in named.items() if _argument(call, name) is not call}
        for name, conflict in measure.conflicts(written):
            self._context.report_at(conflict, _argument(call, name).span)
        if measure.ring:
            return _measure_as_ring(call, measure, mixes[0], named)
        return plan.Measure(one_line(call), call.span, "number", measure.name, mixes, tuple(named.items()))


def walk_settings(named: Settings) -> tuple[float | None, plan.Seeds | None]:
    """The damping and the seeds among some settings, each None if it is not there."""
    damping, seeds = named.get("damping"), named.get("seeds")
    assert isinstance(damping, float | None) and isinstance(seeds, plan.Seeds | None)
    return damping, seeds


def _measure_as_ring(call: ast.Call, measure: Measure, mix: plan.LayerMix, named: Settings) -> plan.Ranking:
    """The first ranking of the measure's ring. The others are named after the measures that they are, as in HITS."""
    text = one_line(call)
    word = [
        canonical.layer_matrix(call.span, letter, mix, transposed, *walk_settings(named))
        for letter, transposed in measure.ring
    ]
    measure_of = {each.ring: each.name for each in MEASURES.values()}
    rankings: list[str | None] = [text]
    for place in range(1, len(word)):
        other = measure_of.get(canonical.rotated(measure.ring, place))
        rankings.append(other and f"{other}({mix.text})")
    return canonical.ring(text, call.span, word, rankings).ranking(0, text, call.span)


def _operation(call: ast.Call, kind: plan.Kind, operands: Sequence[plan.Value]) -> plan.Operation:
    return plan.Operation(one_line(call), call.span, kind, call.function.name, tuple(operands))


def _argument(call: ast.Call, name: str) -> ast.Node:
    """The argument with that name, or the whole call if it has none."""
    return next((each for each in call.arguments if each.keyword and each.keyword.name.lower() == name), call)


def _wanted(builtin: Builtin) -> str:
    """The arguments that a builtin needs, in words."""
    nouns = [noun.strip('"') for noun in builtin.arguments]
    if len(set(nouns)) != 1:
        return listed([f"a {noun}" for noun in nouns]) or "no arguments"
    amount = f"one {nouns[0]}" if len(nouns) == 1 else counted(len(nouns), nouns[0])
    return f"at least {amount}" if builtin.takes_more else amount

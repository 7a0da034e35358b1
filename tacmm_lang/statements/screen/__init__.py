"""`screen`: whether anyone writes out unusually soon after hearing a secret."""

from dataclasses import dataclass
from typing import Self

from tacmm_lang.diagnostics import error, warning
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.builtins import SAME, Setting
from tacmm_lang.semantics.edge_names import require_times
from tacmm_lang.semantics.settings import settings
from tacmm_lang.semantics.trial_limits import LEAST_DRAWS, LEVEL, check_draws
from tacmm_lang.statements.base import Output, Run, Statement
from tacmm_lang.statements.checker import Checker
from tacmm_lang.syntax import ast

_USUAL_DRAWS = 999


@dataclass(frozen=True)
class Screen(Statement):
    word = "screen"
    summary = (
        "Asks whether anyone's mail in the second layer follows their mail from the first more closely than their "
        "other mail does. It tries several waits, and allows for having looked at everyone. `against` names the layer "
        "with the other mail, `within` tests one wait, and `where` picks the candidates."
    )
    examples = (
        'screen (mail where source == "b"), (mail where target == "c")',
        'screen mail, (mail where target == "c") against mail within 2 days top 5 with draws = 199',
    )
    takes_layers = True
    options = (
        Setting("draws", _USUAL_DRAWS, "how often to pick anew which of each sender's messages went out"),
        Setting("seed", 0, "another whole number gives other draws"),
        SAME,
    )

    secrets: plan.Layer
    outbound: plan.Layer
    against: plan.Layer
    within: plan.Duration | None
    where: plan.Value | None
    top: int | None
    draws: int
    seed: int
    same: str | None

    @property
    def layers(self) -> tuple[plan.Layer, plan.Layer, plan.Layer]:
        return self.secrets, self.outbound, self.against

    @property
    def plans(self) -> list[plan.Plan]:
        return [*self.layers, *filter(None, [self.where])]

    @classmethod
    def check(cls, written: ast.OutputStatement, checker: Checker) -> Self:
        layers = [checker.layers.layer(each) for each in written.arguments]
        if len(layers) != 2:
            message = f"`screen` takes two layers, and here it has {len(layers)}."
            hint = "Name the mail that brings secrets, and then the mail that goes out: `screen secrets, outbound`."
            checker.report(error("wrong-arguments", message, hint, written.span))
        secrets, outbound = layers[0], layers[-1]
        against = _other_mail(written, checker, outbound) if len(layers) == 2 else outbound
        used = list({each.key: each for each in (secrets, outbound, against)}.values())
        require_times(checker.context, [each for each in used if each.timed is False][:1], "screen", written.span)

        values = settings(
            checker.context, ((each.name, each.value) for each in written.options), cls.options, "`screen`"
        )
        places = {each.name.name.lower(): each.span for each in written.options}
        draws, seed = values["draws"], values["seed"]
        assert isinstance(draws, float) and isinstance(seed, float)
        for name, value, least in (("draws", draws, 1), ("seed", seed, 0)):
            if value < least or not value.is_integer():
                message = f"`{name}` must be a whole number from {least} up."
                checker.report(
                    error("out-of-range", message, "For example: `with draws = 999, seed = 1`.", places[name])
                )
        if 1 <= draws < LEAST_DRAWS:
            message = f"With fewer than {LEAST_DRAWS} draws no chance can fall to {LEVEL}, so no one can stand out."
            checker.report(warning("few-draws", message, f"Leave out `draws`, for {_USUAL_DRAWS}.", places["draws"]))
        check_draws(checker.context, int(draws), "draws", places.get("draws", written.span))
        clauses = checker.within(written), checker.where(written), checker.top(written)
        same = checker.same(written, values["same"], used)
        return cls(written.span, secrets, outbound, against, *clauses, int(draws), int(seed), same)

    def run(self, run: Run) -> Output:
        from tacmm_lang.statements.screen.run import screen

        return screen(self, run.evaluator)


def _other_mail(written: ast.OutputStatement, checker: Checker, outbound: plan.Layer) -> plan.Layer:
    """The layer that `against` names, or else the one that was read and that `outbound` was picked from."""
    named = written.clauses.get("against")
    against = checker.layers.layer(named) if named else _unfiltered(outbound)
    if against and against.key != outbound.key:
        return against
    if not plan.is_mistaken(outbound) and outbound.timed is not False:
        message = f"`screen` compares `{outbound.text}` with its senders' other mail, and does not know where that is."
        hint = "Name the layer that holds it, as in `against mail`."
        checker.report(error("no-other-mail", message, hint, (named or written.arguments[1]).span))
    return outbound


def _unfiltered(layer: plan.Layer) -> plan.Layer | None:
    """The stored layer, or sum of such, that a layer's edges were picked from, turned if they were. None if unclear."""
    origins = list(map(_unfiltered, layer.inputs))
    keys = [each and each.key for each in origins]
    if not layer.keeps_records:
        return None
    if len(set(keys)) == 1:
        origin = origins[0]
        return plan.turned(origin, layer.span) if origin and isinstance(layer, plan.TurnedLayer) else origin
    return layer if keys == [each.key for each in layer.inputs] else None

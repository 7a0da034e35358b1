"""Runs a sweep."""

from tacmm_lang.statements.base import Output, Run
from tacmm_lang.statements.sweep import Sweep
from tacmm_lang.statements.sweep.graded import graded
from tacmm_lang.statements.sweep.survival import survival
from tacmm_lang.statements.sweep.tries import tries_of


def sweep(statement: Sweep, run: Run) -> Output:
    evaluator = run.evaluator
    evaluator.require_nodes(statement.against or statement.plans[0])
    tries = tries_of(statement, evaluator)
    if statement.against:
        return graded(statement, statement.against, tries, evaluator)
    return survival(statement, tries, evaluator)

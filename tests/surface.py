"""What users can rely on, read off the code."""

import ast
import inspect
from pathlib import Path

import tacmm_lang
from tacmm_lang.api.result import Table
from tacmm_lang.cli import app
from tacmm_lang.data_requests import INPUT_OPTIONS
from tacmm_lang.diagnostics import Diagnostic, Span
from tacmm_lang.semantics.builtins import BUILTINS, RING_OPTIONS

_FOR_INTERNAL_USE = ("Diagnostic.fixes", "Diagnostic.offering", "Diagnostic.quiet")


def diagnostic_codes():
    codes = set()
    for file in Path(tacmm_lang.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) in ("error", "warning", "note"):
                codes.add(node.args[0].value)
    return codes


def flags():
    """Each as (command, flag), and with each of its choices."""
    for name in app.COMMANDS:
        yield name, ""
        for parameter in app.tacmm.get_command(None, name).params:
            for flag in parameter.opts if parameter.param_type_name == "option" else [""]:
                yield name, flag
                yield from ((name, f"{flag} {choice}".strip()) for choice in getattr(parameter.type, "choices", ()))


def language_words():
    for builtin in BUILTINS.values():
        yield builtin.signature.partition("(")[0] + "()"
        for each in builtin.settings:
            yield f"{builtin.name}({each.name}) by default {each.default}"
            yield from (f"{builtin.name}({each.name} = {choice})" for choice in each.choices)
    for name, option in [*INPUT_OPTIONS.items(), *((each.name, each) for each in RING_OPTIONS)]:
        yield from (f"with {name}", *(f"with {name} = {choice}" for choice in option.choices))


def python_names():
    things = {name: getattr(tacmm_lang, name) for name in tacmm_lang.__all__}
    for name, thing in (things | {"Table": Table, "Diagnostic": Diagnostic, "Span": Span}).items():
        members = {f"{name}.{key}": value for key, value in vars(thing).items() if not key.startswith("_")}
        for path, member in {name: thing, **members}.items():
            if path in _FOR_INTERNAL_USE:
                continue
            yield path
            if inspect.isfunction(member) or member is tacmm_lang.Session:
                for place, each in enumerate(inspect.signature(member).parameters.values()):
                    how = f"{place}: " if each.kind is each.POSITIONAL_OR_KEYWORD else ""
                    yield f"{path}({how}{each.name}{'' if each.default is each.empty else f' = {each.default}'})"

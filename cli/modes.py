"""Reads a mode such as `rev(+,-)` from the command line."""

from __future__ import annotations

import re

from plint.cli.errors import UsageError
from plint.ide.facade import Predicate, Program
from plint.project.names import indicator

_MODE = re.compile(r"(?:(?P<module>[a-z]\w*):)?(?P<name>'.+'|[^\s()']+?)(?:\((?P<signs>[^()]*)\))?\.?")
_SIGN = re.compile(r"\s*([-+?])\1?\s*\w*\s*")


def read_mode(program: Program, path: str, text: str) -> tuple[Predicate, str]:
    """The predicate, and one of `+`, `-` and `?` for each argument."""
    written = _MODE.fullmatch(text.strip())
    signs = [_SIGN.fullmatch(each) for each in written["signs"].split(",")] if written and written["signs"] else []
    if written is None or not all(signs):
        raise UsageError(f"{text} is not a mode; write one as in 'rev(+,-)', with +, - or ? for each argument")
    name, module = written["name"].strip("'"), written["module"] or program.module_of(path)
    target = program.resolve(module, name, len(signs))
    predicate = program.predicate(target.key)
    if predicate is None:
        others = [each for each in program.predicates if each.name == name]
        if target.builtin is not None:
            advice = f"; it is built in{', so its clauses here are refused' * bool(others)}"
        else:
            advice = f"; it has {', '.join(indicator(name, each.arity) for each in others)}" if others else ""
        raise UsageError(f"the program does not define {indicator(name, len(signs))}{advice}")
    return predicate, "".join(sign[1] for sign in signs if sign)

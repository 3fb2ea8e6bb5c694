"""Macros and `#if` conditions, through pcpp. It is given tokens alone, never a file, and its work is bounded."""

from __future__ import annotations

import re
from copy import copy
from typing import Any, Final, NamedTuple

from pcpp import Preprocessor

from plint.grammar.souffle.lexemes import CONTINUATION, STRING, without_comments

MAX_DEPTH: Final = 100
# In tokens that pcpp handles, a long one counting for several: for one call, and for a whole program.
MAX_WORK_OF_CALL: Final = 200_000
MAX_WORK: Final = 3_000_000
MAX_CONDITION_TOKENS: Final = 1000

_CONTINUATION = re.compile(CONTINUATION)
_OPTIONAL = re.compile(rf"{STRING}|(?P<quoted>(?<!#)#\s*)?\b(?P<name>__VA_OPT__)\s*\(|(?P<bracket>[()])")
# Makes a string of its arguments, for `#__VA_OPT__(...)`.
_QUOTE = "__plint_quote"
_BLANK = re.compile(r"[^\S ]")
_LOOSER_THAN_SHIFT = frozenset({"<<", ">>", "<", "<=", ">", ">=", "==", "!=", "&", "^", "|", "&&", "||", "?", ":", ","})


class MacroError(Exception):
    """The message is for the user."""


class Piece(NamedTuple):
    """Text that a call expands to. `start` is where it stands in the call, if it comes from an argument."""

    text: str
    start: int | None


class Expanded(NamedTuple):
    pieces: list[Piece]
    # The macros that were left standing, because they came out of themselves.
    recursive: list[str]
    # Whether it ends in the name of a macro that still waits for its arguments.
    open_ended: bool


class _BoundedPreprocessor(Preprocessor):  # type: ignore[misc]
    depth = 0
    work = 0
    limit = 0

    def begin(self) -> None:
        self.depth = self.linemacrodepth = 0
        self.limit = min(self.work + MAX_WORK_OF_CALL, MAX_WORK)

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > self.limit:
            raise MacroError("it expands to too much text")

    def expand_macros(self, tokens: list[Any], expanding_from: list[str] | None = None) -> Any:
        self.spend(1 + len(tokens) + sum(len(token.value) for token in tokens) // 16)
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise MacroError(f"macros are nested more than {MAX_DEPTH} deep")
        expanded = super().expand_macros(tokens, expanding_from or [])
        self.depth -= 1
        self.spend(len(expanded) // 4)
        return expanded

    def collect_args(self, tokenlist: list[Any], ignore_errors: bool = False) -> Any:
        self.spend(len(tokenlist) // 64)
        return super().collect_args(tokenlist, ignore_errors)

    def macro_expand_args(self, macro: Any, args: list[list[Any]]) -> Any:
        if (empty := getattr(macro, "without_arguments", None)) and not self._has_text(args[-1]):
            macro = empty
        self.spend(sum(len(args[index]) for _, index, _ in macro.patch) // 4)
        return super().macro_expand_args(macro, args)

    def _has_text(self, tokens: list[Any]) -> bool:
        counter = self.countermacro
        expanded = self.expand_macros([copy(token) for token in tokens])
        self.countermacro: int = counter
        return any(token.value.strip() for token in expanded)

    def on_error(self, file: str, line: int, message: str) -> None:
        raise MacroError(message[0].lower() + message[1:])


class Macros:
    def __init__(self) -> None:
        self._pcpp = _BoundedPreprocessor()
        self._pcpp.macros.clear()
        self._pcpp.expand_linemacro = False

    def define(self, definition: str) -> None:
        """From the text after `#define`, on one line and without comments."""
        if "__VA_OPT__" not in definition:
            self._define(definition)
            return
        # pcpp lacks `__VA_OPT__`, so the macro is defined twice, and each call picks one.
        if not re.match(r"\w+\([^()]*\.\.\.\s*\)", definition) and _with_options(definition, False) != definition:
            raise MacroError("__VA_OPT__ needs `...` among its parameters")
        self._define(f"{_QUOTE}(...) #__VA_ARGS__")
        without_arguments = self._define(_with_options(definition, False))
        macro = self._define(_with_options(definition, True))
        if macro is not None and macro.variadic:
            macro.without_arguments = without_arguments

    def _define(self, definition: str) -> Any:
        self._pcpp.begin()
        try:
            self._pcpp.define(definition)
        except (IndexError, AttributeError):
            raise MacroError("its parameters are not a list of names") from None
        return self._pcpp.macros.get(re.split(r"[\s(]", definition, maxsplit=1)[0])

    @property
    def counter(self) -> int:
        """The next value of `__COUNTER__`."""
        return self._pcpp.countermacro

    @counter.setter
    def counter(self, value: int) -> None:
        self._pcpp.countermacro = value

    def undefine(self, name: str) -> None:
        self._pcpp.macros.pop(name, None)

    def takes_arguments(self, name: str) -> bool:
        return self._pcpp.macros[name].arglist is not None

    def expand(self, call: str) -> Expanded:
        tokens = self._tokens(call)
        for token in tokens:
            token.written = token.value
        pieces: list[Piece] = []
        recursive = []
        tokens = self._expanded(tokens)
        solid = [token for token in tokens if token.value.strip()]
        for index, token in enumerate(solid):
            if token.value in self._pcpp.macros and token.value in token.expanded_from:
                called = index + 1 < len(solid) and solid[index + 1].value == "("
                if called or not self.takes_arguments(token.value):
                    recursive.append(token.value)
        for token in tokens:
            # Pasting and quoting change a token's value, and keep the rest.
            start = token.lexpos if getattr(token, "written", None) == token.value else None
            if pieces and start is None and pieces[-1].start is None:
                pieces[-1] = Piece(pieces[-1].text + token.value, None)
            else:
                pieces.append(Piece(token.value, start))
        last = solid[-1].value if solid else ""
        return Expanded(pieces, recursive, last in self._pcpp.macros and self.takes_arguments(last))

    def holds(self, condition: str) -> bool:
        """pcpp evaluates by a parser of its own, so a condition cannot run code."""
        tokens = [token for token in self._expanded(self._tokens(condition)) if token.value.strip()]
        if len(tokens) > MAX_CONDITION_TOKENS:
            raise MacroError(f"it has more than {MAX_CONDITION_TOKENS} tokens")
        # From the right, so that a shift inside a shift's count has been checked before that count is computed.
        for index in reversed(range(len(tokens))):
            if tokens[index].value == "<<" and not 0 <= self._value(_shift_count(tokens, index)) <= 64:
                raise MacroError("it shifts by more than 64 bits")
        return self._value(tokens) != 0

    def _value(self, tokens: list[Any]) -> int:
        try:
            value, _ = self._pcpp.evalexpr(list(tokens))
        except MacroError:
            raise MacroError("it is not an integer expression that has a value") from None
        return int(value)

    def _tokens(self, text: str) -> list[Any]:
        text = _CONTINUATION.sub(lambda found: " " * len(found[0]), without_comments(text))
        tokens: list[Any] = self._pcpp.tokenize(text)
        for token in tokens:
            if token.type != self._pcpp.t_STRING:
                token.value = _BLANK.sub(" ", token.value)
                if token.value == " ":
                    token.type = self._pcpp.t_SPACE
        return tokens

    def _expanded(self, tokens: list[Any]) -> list[Any]:
        self._pcpp.begin()
        try:
            return list(self._pcpp.expand_macros(tokens))
        except (IndexError, TypeError):
            raise MacroError("its `#` or `##` has nothing to work on") from None


def _with_options(definition: str, present: bool) -> str:
    """The definition with each `__VA_OPT__(text)` replaced by its text, or by nothing."""
    result, done, depth = "", 0, 0
    opening = None
    for found in _OPTIONAL.finditer(definition):
        if found["name"]:
            if opening:
                raise MacroError("a __VA_OPT__ stands inside another")
            opening, depth = found, 1
        elif opening and found["bracket"] and not (depth := depth + (1 if found[0] == "(" else -1)):
            text = definition[opening.end() : found.start()].strip() if present else ""
            text = f"{_QUOTE}({text})" if opening["quoted"] else text
            result += definition[done : opening.start()]
            done, opening = found.end(), None
            # To paste something to nothing leaves it as it is.
            if not text and result.rstrip().endswith("##"):
                result = result.rstrip()[:-2]
            elif not text and definition[done:].lstrip().startswith("##"):
                done = definition.index("##", done) + 2
            result += f" {text} "
    if opening:
        raise MacroError("the `(` of its __VA_OPT__ is never closed")
    return result + definition[done:]


def _shift_count(tokens: list[Any], operator: int) -> list[Any]:
    depth = 0
    for index in range(operator + 1, len(tokens)):
        value = tokens[index].value
        depth += (value == "(") - (value == ")")
        if depth < 0 or (depth == 0 and value in _LOOSER_THAN_SHIFT):
            return tokens[operator + 1 : index]
    return tokens[operator + 1 :]

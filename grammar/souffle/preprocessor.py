"""Follows includes and conditional lines, and expands macro calls, keeping the source of every character.

Text that holds no macro call is copied, never tokenised, and pcpp is not even imported for a program without macros.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Final

from plint.grammar.lines import LineIndex
from plint.grammar.souffle.expansion import Expansion
from plint.grammar.souffle.lexemes import (
    COMMENT,
    CONTINUATION,
    PREPROCESSOR_LINE,
    STRING,
    quote,
    unquote,
    without_comments,
)
from plint.grammar.souffle.units import Include, Opener, PreprocessorProblem

if TYPE_CHECKING:
    from plint.grammar.souffle.macros import Macros

MAX_INCLUDE_DEPTH: Final = 64
MAX_INCLUDES: Final = 10_000
# Characters that including the same files again may add.
MAX_REPEATED_TEXT: Final = 5_000_000

_WORD_SIZE = "RAM_DOMAIN_SIZE"
_PLACE_MACROS = ("__FILE__", "__LINE__", "__INCL__", "__COUNTER__")
_MARKS = (
    rf"{STRING}|{COMMENT}|(?P<line>{PREPROCESSOR_LINE})|(?<![\w?])\.include\s*(?P<include>{STRING})"
    r"|(?P<once>(?<![\w?])\.once\b)"
)
_WITH_ANY_MACRO = re.compile(rf"{_MARKS}|(?P<name>\b[A-Za-z_]\w*)", re.ASCII)
_WITH_OWN_MACROS = re.compile(rf"{_MARKS}|(?P<name>\b(?:{'|'.join((_WORD_SIZE, *_PLACE_MACROS))})\b)", re.ASCII)
_LINE = re.compile(r"\s*#\s*(\w*)\s*(.*?)\s*\Z", re.DOTALL)
_CONTINUATION = re.compile(CONTINUATION)
_MACRO_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_FILE_NAME = re.compile(r'"([^"]+)"|<([^>]+)>')
_DEFINED = re.compile(r"\bdefined\b\s*(?:\(\s*(\w+)\s*\)|(\w+))")
_OPENING = re.compile(rf"(?:\s|{COMMENT})*+\(")
_PARENTHESIS = re.compile(rf"{STRING}|{COMMENT}|([()])")


@dataclass
class _Conditional:
    start: int
    end: int
    active: bool
    # Whether no later arm can be chosen.
    settled: bool
    has_else: bool = False


@dataclass
class _File:
    path: str
    text: str
    # Where the text that has not yet been copied or dropped starts.
    done: int = 0
    conditionals: list[_Conditional] = field(default_factory=list)

    @property
    def active(self) -> bool:
        return not self.conditionals or self.conditionals[-1].active

    @cached_property
    def lines(self) -> LineIndex:
        return LineIndex(self.text)


class Preprocessor:
    """One run over one program."""

    def __init__(self, open_include: Opener, macros: Mapping[str, str]) -> None:
        self.expansion = Expansion()
        self.texts: dict[str, str] = {}
        self.includes: list[Include] = []
        self.problems: list[PreprocessorProblem] = []
        self.defined: set[str] = set()
        self._open_include = open_include
        self._given = macros
        self._definitions = {_WORD_SIZE: f"{_WORD_SIZE} 32"}
        self._once: set[str] = set()
        self._reading: list[tuple[str, dict[str, str]]] = []
        self._repeated = 0
        self._includes_refused = False
        self._recursive: set[str] = set()

    @cached_property
    def _macros(self) -> Macros:
        from plint.grammar.souffle.macros import Macros

        macros = Macros()
        macros.define(self._definitions[_WORD_SIZE])
        return macros

    @property
    def word_size(self) -> int:
        return 64 if self._definitions.get(_WORD_SIZE, "").endswith(" 64") else 32

    @property
    def is_word_size_chosen(self) -> bool:
        return _WORD_SIZE in self._given or _WORD_SIZE in self.defined

    def run(self, path: str, text: str) -> None:
        for name, value in self._given.items():
            self._define(_File(path, text), 0, 0, f"{name} {value}".replace("\n", " "))
        self._read(_File(path, text))

    def _report(self, file: _File, start: int, end: int, message: str, *, fatal: bool = True) -> None:
        self.problems.append(PreprocessorProblem(file.path, start, end, message, fatal))

    def _read(self, file: _File) -> None:
        self.texts[file.path] = file.text
        self._reading.append((file.path, dict(self._definitions)))
        position = 0
        while found := (_WITH_ANY_MACRO if len(self._definitions) > 1 else _WITH_OWN_MACROS).search(
            file.text, position
        ):
            position = found.end()
            kind = found.lastgroup
            if kind == "name":
                if self._is_defined(found[0]) and file.active:
                    position = self._call(file, found[0], found.start(), position)
            elif kind == "line":
                self._replace(file, *found.span(), " ")
                self._obey(file, found[0], found.start())
            elif kind is not None and file.active:
                self._replace(file, *found.span(), " ")
                if kind == "once":
                    self._once.add(file.path)
                else:
                    self._include(file, unquote(found[kind]), *found.span(kind))
        self._replace(file, len(file.text), len(file.text), "\n")
        for conditional in file.conditionals:
            self._report(file, conditional.start, conditional.end, "this condition has no #endif")
        self._reading.pop()

    def _replace(self, file: _File, start: int, end: int, text: str) -> None:
        if file.active:
            self.expansion.add(file.text[file.done : start], file.path, file.done, start, verbatim=True)
            self.expansion.add(text, file.path, start, end, verbatim=False)
        file.done = end

    def _obey(self, file: _File, line: str, offset: int) -> None:
        plain = without_comments(line)
        start, end = offset + line.index("#"), offset + len(plain.rstrip())
        parts = _LINE.match(_CONTINUATION.sub("", plain).rstrip())
        assert parts
        word, rest = parts.groups()
        if word in ("if", "ifdef", "ifndef"):
            holds = file.active and self._holds(file, start, end, word, rest)
            file.conditionals.append(_Conditional(start, end, holds, holds or not file.active))
        elif word in ("elif", "elifdef", "elifndef", "else", "endif"):
            self._continue_conditional(file, start, end, word, rest)
        elif not file.active:
            return
        elif word == "define":
            self._define(file, start, end, rest)
            self.defined.update(_MACRO_NAME.findall(rest)[:1])
        elif word == "undef":
            self._macros.undefine(rest)
            self._definitions.pop(rest, None)
        elif word == "include":
            self._include_line(file, start, end, rest)
        elif word in ("error", "warning"):
            advice = "; a macro that the build defines goes under `macros` in plint.toml" * bool(file.conditionals)
            self._report(file, start, end, f"#{word} {rest}".strip() + advice, fatal=word == "error")
        elif word == "pragma" and rest == "once":
            self._once.add(file.path)
        elif word not in ("pragma", "line") and not word.isdigit() and (word or rest):
            self._report(file, start, end, f"#{word} is no preprocessor directive; a comment starts with //")

    def _continue_conditional(self, file: _File, start: int, end: int, word: str, rest: str) -> None:
        if not file.conditionals:
            self._report(file, start, end, f"#{word} has no #if before it")
        elif word == "endif":
            file.conditionals.pop()
        else:
            conditional = file.conditionals[-1]
            if conditional.has_else:
                self._report(file, start, end, f"#{word} stands after the #else of its condition")
            conditional.has_else |= word == "else"
            conditional.active = not conditional.settled and (
                word == "else" or self._holds(file, start, end, word, rest)
            )
            conditional.settled |= conditional.active

    def _is_defined(self, name: str) -> bool:
        return name in self._definitions or name in _PLACE_MACROS

    def _holds(self, file: _File, start: int, end: int, word: str, condition: str) -> bool:
        if word.endswith("def"):
            if name := _MACRO_NAME.match(condition):
                return self._is_defined(name[0]) != word.endswith("ndef")
            self._report(file, start, end, f"#{word} needs the name of a macro")
            return False
        from plint.grammar.souffle.macros import MacroError

        condition = _DEFINED.sub(lambda found: f" {int(self._is_defined(found[1] or found[2]))} ", condition)
        try:
            return self._macros.holds(condition)
        except MacroError as error:
            self._report(file, start, end, f"this condition cannot be decided: {error}")
            return False

    def _define(self, file: _File, start: int, end: int, definition: str) -> None:
        from plint.grammar.souffle.macros import MacroError

        name = _MACRO_NAME.match(definition)
        if not name:
            self._report(file, start, end, f"a macro needs a name, and `{definition[:20]}` starts with none")
            return
        if definition[name.end() : name.end() + 1] not in " (":
            definition = f"{name[0]} {definition[name.end() :]}"
        try:
            self._macros.define(definition)
        except MacroError as error:
            self._report(file, start, end, f"the macro {name[0]} cannot be defined: {error}")
        else:
            self._definitions[name[0]] = " ".join(definition.split())

    def _call(self, file: _File, name: str, start: int, end: int) -> int:
        """Expands the macro whose name has the span, and gives the end of its call."""
        if name not in self._definitions:
            self._replace(file, start, end, self._place_macro(file, name, start))
            return end
        from plint.grammar.souffle.macros import MacroError

        name_end = end
        try:
            if self._macros.takes_arguments(name):
                end = self._arguments_end(file, end)
                if end == name_end:
                    return end
            counter = self._macros.counter
            expanded = self._macros.expand(file.text[start:end])
            while expanded.open_ended and (further := self._arguments_end(file, end)) > end:
                end, self._macros.counter = further, counter
                expanded = self._macros.expand(file.text[start:end])
        except MacroError as error:
            self._report(file, start, name_end, f"the macro {name} cannot be expanded: {error}")
            return end
        for inner in set(expanded.recursive) - self._recursive:
            self._recursive.add(inner)
            message = f"the macro {inner} is recursive, so its name is left standing in its own expansion"
            self._report(file, start, name_end, message, fatal=False)
        self._replace(file, start, end, "")
        for text, offset in expanded.pieces:
            if offset is None:
                if "__" in text:
                    text = re.sub("__(FILE|LINE)__", lambda found: self._place_macro(file, found[0], start), text)
                self.expansion.add(text, file.path, start, end, verbatim=False)
            else:
                self.expansion.add(text, file.path, start + offset, start + offset + len(text), verbatim=True)
        return end

    def _place_macro(self, file: _File, name: str, offset: int) -> str:
        if name == "__COUNTER__":
            self._macros.counter += 1
            return str(self._macros.counter - 1)
        line = file.lines.position(offset)[0] + 1
        base = re.split(r"[/\\]", file.path)[-1]
        return str(line) if name == "__LINE__" else quote(base if name == "__FILE__" else f"{base}:{line}")

    def _arguments_end(self, file: _File, position: int) -> int:
        from plint.grammar.souffle.macros import MacroError

        if not _OPENING.match(file.text, position):
            return position
        depth = 0
        for found in _PARENTHESIS.finditer(file.text, position):
            if found[1]:
                depth += 1 if found[1] == "(" else -1
                if depth == 0:
                    return found.end()
        # Each search to the end of the file counts as work, so that many unclosed calls do not take quadratic time.
        self._repeated += len(file.text) - position
        if self._repeated > MAX_REPEATED_TEXT:
            self._definitions = {}
        raise MacroError("its `(` is never closed")

    def _include_line(self, file: _File, start: int, end: int, rest: str) -> None:
        from_macro = rest[:1] not in '"<'
        if from_macro:
            from plint.grammar.souffle.macros import MacroError

            try:
                rest = "".join(piece.text for piece in self._macros.expand(rest).pieces).strip()
            except MacroError as error:
                self._report(file, start, end, f"the name of this file cannot be expanded: {error}")
                return
        name = _FILE_NAME.match(rest)
        if not name:
            self._report(file, start, end, '#include needs the name of a file in quotes, as in #include "rules.dl"')
            return
        if (found := file.text.find(name[0], start, end)) >= 0:
            start, end = found, found + len(name[0])
        self._include(file, name[1] or name[2], start, end)

    def _include(self, file: _File, name: str, start: int, end: int) -> None:
        if self._includes_refused:
            return
        opened = self._open_include(file.path, name)
        self.includes.append(Include(file.path, start, end, name, opened[0] if opened else None))
        if opened is None or opened[0] in self._once:
            return
        path, text = opened
        if (path, self._definitions) in self._reading:
            self._report(file, start, end, f"{name} includes itself without end; start it with #pragma once or .once")
            return
        self._repeated += len(text) if path in self.texts else 0
        if len(self._reading) >= MAX_INCLUDE_DEPTH:
            self._report(file, start, end, f"includes are nested more than {MAX_INCLUDE_DEPTH} deep")
        elif len(self.includes) > MAX_INCLUDES or self._repeated > MAX_REPEATED_TEXT:
            self._report(file, start, end, "the same files are included too many times; start them with #pragma once")
        else:
            self._read(_File(path, text))
            return
        self._includes_refused = True

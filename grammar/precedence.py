"""Tokens to a term: operator precedence parsing, with explicit stacks and SWI-Prolog's choices where ISO has none.

The state is an operand or none, and the operators that still wait for their right side. An open bracket sets that
state aside until it closes.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum, auto
from fractions import Fraction
from typing import TypeAlias

from plint.grammar.literals import BadLiteral, number_value, unquote
from plint.grammar.operators import Fixity
from plint.grammar.settings import ReadSettings
from plint.grammar.syntax import Atom, Compound, EmptyList, Node, Notation, Number, Quoting, Text, Variable, dict_key
from plint.grammar.terms import CONS, DICT
from plint.grammar.tokens import RawToken, TokenKind, raw_tokens

MAX_NESTING = 10_000
# '$quasi_quotation'(Syntax, Text, the variables that the text seems to mention...)
QUASI_QUOTATION = "$quasi_quotation"


class Obstacle(Enum):
    OPERATOR_EXPECTED = auto()
    OPERAND_EXPECTED = auto()
    CLASH = auto()
    BRACKET = auto()  # a closer or the period, where another closer or none was due
    LIST_TAIL = auto()
    DICT_KEY = auto()
    REPEATED_KEY = auto()
    LITERAL = auto()
    TOKEN = auto()  # one that no term can hold
    NOT_IN_DIALECT = auto()
    TOO_DEEP = auto()


class ParseFailure(Exception):
    """Parsing cannot go on at token `index`. `other` is the open bracket, or the operator that it clashes with."""

    def __init__(self, obstacle: Obstacle, index: int, other: int = -1, literal: BadLiteral | None = None) -> None:
        super().__init__(obstacle.name)
        self.obstacle, self.index, self.other, self.literal = obstacle, index, other, literal


class _Inside(Enum):
    CLAUSE = auto()
    ARGUMENTS = auto()
    PARENTHESES = auto()
    BRACES = auto()
    LIST = auto()
    LIST_TAIL = auto()
    DICT = auto()

    __hash__ = object.__hash__  # as for TokenKind


# An operator that waits: its fixity, name and token index, and its left operand (None if prefix) with where it starts.
_Waiting: TypeAlias = tuple[Fixity, str, int, Node | None, int]
# What an open bracket set aside: `inside`, `opener`, `items`, `waiting`, and the operand before a block operator.
_Outer: TypeAlias = tuple[_Inside, int, list[Node], list[_Waiting], Node | None]

# Looking a member up on its class would cost as much as the rest of a token's handling.
_NAME, _QUOTED_NAME, _FUNCTOR, _DICT_TAG = TokenKind.NAME, TokenKind.QUOTED_NAME, TokenKind.FUNCTOR, TokenKind.DICT_TAG
_VARIABLE, _NUMBER, _COMMA, _BAR = TokenKind.VARIABLE, TokenKind.NUMBER, TokenKind.COMMA, TokenKind.BAR
_OPEN, _CLOSE, _OPEN_LIST, _OPEN_BRACE = TokenKind.OPEN, TokenKind.CLOSE, TokenKind.OPEN_LIST, TokenKind.OPEN_BRACE
_CLAUSE, _ARGUMENTS, _PARENTHESES, _BRACES, _LIST, _LIST_TAIL, _DICT = _Inside
_FUNCTIONAL, _PREFIX, _INFIX, _LIST_NOTATION = Notation.FUNCTIONAL, Notation.PREFIX, Notation.INFIX, Notation.LIST
_CLOSER_OF = {
    _CLAUSE: TokenKind.END,
    _ARGUMENTS: TokenKind.CLOSE,
    _PARENTHESES: TokenKind.CLOSE,
    _BRACES: TokenKind.CLOSE_BRACE,
    _LIST: TokenKind.CLOSE_LIST,
    _LIST_TAIL: TokenKind.CLOSE_LIST,
    _DICT: TokenKind.CLOSE_BRACE,
}
_TERMINATORS = frozenset({*_CLOSER_OF.values(), TokenKind.END_OF_TEXT})
_ANY_PRIORITY = 1201
_VARIABLE_NAME = re.compile(r"\b[A-Z_]\w*")


def _needs_quotes(name: str) -> bool:
    return raw_tokens(f"a {name}")[1:] != [(_NAME, 2, 2 + len(name), name)] and name not in ("[]", "{}", ".")


class TermParser:
    """Reads one term. `tokens` holds no comments and ends with END_OF_TEXT; node positions count from `origin`."""

    __slots__ = ("_names", "index", "origin", "parentheses", "settings", "tokens", "variables")

    def __init__(self, tokens: Sequence[RawToken], index: int, origin: int, settings: ReadSettings) -> None:
        self.tokens, self.index, self.origin, self.settings = tokens, index, origin, settings
        self.variables: list[Variable] = []
        self.parentheses: dict[Node, tuple[int, int]] = {}
        self._names: set[str] | None = None

    def parse(self) -> Node:
        """The term up to a period or the end of the text, where `index` is left. Raises `ParseFailure`."""
        # One long loop over local names: it runs for every token of every file, and calls would double its time.
        tokens, origin, variables = self.tokens, self.origin, self.variables
        operators = self.settings.operators
        prefix, infix, postfix, operator_names = operators.prefix, operators.infix, operators.postfix, operators.names
        swi = self.settings.dialect.profile.has_swi_syntax
        argument_priority = 999 if self.settings.dialect.profile.is_strict else _ANY_PRIORITY
        outers: list[_Outer] = []
        inside, opener = _CLAUSE, -1
        items: list[Node] = []
        waiting: list[_Waiting] = []
        operand: Node | None = None
        low = high = priority = 0  # the operand's span with its parentheses, and its priority
        main_operator = -1
        index = self.index - 1
        while True:
            index += 1
            kind, start, end, text = tokens[index]
            if origin:
                start, end = start - origin, end - origin

            if operand is None:
                if kind is _VARIABLE:
                    operand = variable = Variable(start, end, text)
                    variables.append(variable)
                    low, high, priority = start, end, 0
                    continue
                if kind is _FUNCTOR or kind is _OPEN or kind is _OPEN_LIST or kind is _OPEN_BRACE or kind is _DICT_TAG:
                    if kind is _DICT_TAG and not swi:
                        kind = _NAME
                    else:
                        if len(outers) == MAX_NESTING:
                            raise ParseFailure(Obstacle.TOO_DEEP, index)
                        outers.append((inside, opener, items, waiting, None))
                        opener, items, waiting = index, [], []
                        if kind is _FUNCTOR:
                            inside = _ARGUMENTS
                            index += 1
                        elif kind is _DICT_TAG:
                            inside = _DICT
                            items.append(self._tag(index))
                            index = self._dict_key(index + 1, items, first=True)
                        else:
                            inside = _PARENTHESES if kind is _OPEN else _LIST if kind is _OPEN_LIST else _BRACES
                        continue
                if kind is _NAME and text not in operator_names:
                    operand = Atom(start, end, text)
                    low, high, priority = start, end, 0
                    continue
            elif inside is _ARGUMENTS and not priority and not waiting:
                # A third of all tokens end a plain argument, and need none of what follows.
                if kind is _COMMA:
                    items.append(operand)
                    operand = None
                    continue
                if kind is _CLOSE and tokens[opener][0] is _FUNCTOR and tokens[opener][3][0] != "'":
                    _, low, name_end, name = tokens[opener]
                    low, high = low - origin, end
                    operand = Compound(low, end, name, (*items, operand), low, name_end - origin, _FUNCTIONAL)
                    inside, opener, items, waiting, _ = outers.pop()
                    continue

            # From here on the token is an operator, a terminator, or one of the rarer operands.
            if kind is _COMMA:
                terminates = inside is not _CLAUSE and inside is not _PARENTHESES and inside is not _BRACES
            elif kind is _BAR:
                terminates = inside is _LIST or inside is _LIST_TAIL
            else:
                terminates = kind in _TERMINATORS
            fixity = None
            is_postfix = False
            if terminates:
                limit = _ANY_PRIORITY
            else:
                if text[0] == "'" and kind is not _NUMBER and kind is not TokenKind.UNCLOSED_QUOTE:
                    # In SWI-Prolog, quotes that it does not need make an operator an ordinary atom.
                    text = self._unquoted(index)
                    may_operate = not swi or (text in operator_names and _needs_quotes(text))
                    may_operate = may_operate and (operand is not None or text not in (",", "|"))
                else:
                    may_operate = kind is _NAME or kind is _COMMA or kind is _FUNCTOR or kind is _DICT_TAG
                    may_operate = may_operate or (kind is _BAR and operand is not None)
                if may_operate and operand is None:
                    if text == "-" and tokens[index + 1][0] is _NUMBER and self._joins_minus(index):
                        index += 1
                        low, high, priority = start, tokens[index][2] - origin, 0
                        operand = Number(low, high, -self._number(index))
                        continue
                    if text in prefix and (swi or kind is _NAME):
                        waiting.append((prefix[text], text, index, None, start))
                        continue
                if may_operate:
                    fixity = infix.get(text)
                    if fixity is None:
                        fixity = postfix.get(text)
                        is_postfix = True
                elif operand is not None and (kind is _OPEN_LIST or kind is _OPEN_BRACE):
                    fixity = postfix.get("[]" if kind is _OPEN_LIST else "{}")
                limit = -1 if fixity is None else fixity.left

            if operand is None and waiting:
                # The last operator has no right side: it was an atom, or a postfix operator.
                last, name, position, left, left_start = waiting[-1]
                if (limit > last.priority or (limit >= 0 and not swi)) and (left is None or name in postfix):
                    waiting.pop()
                    name_start, high = tokens[position][1] - origin, tokens[position][2] - origin
                    if left is None:
                        operand, low, priority = Atom(name_start, high, name), name_start, 0
                    else:
                        operand = Compound(left_start, high, name, (left,), name_start, high, Notation.POSTFIX)
                        low, priority = left_start, postfix[name].priority

            if operand is not None:
                while waiting and waiting[-1][0].priority <= limit:
                    last, name, position, left, low = waiting.pop()
                    if priority > last.right:
                        raise ParseFailure(Obstacle.CLASH, main_operator, position)
                    _, name_start, name_end, _ = tokens[position]
                    if left is None:
                        operand = Compound(low, high, name, (operand,), name_start - origin, name_end - origin, _PREFIX)
                    else:
                        operand = Compound(
                            low, high, name, (left, operand), name_start - origin, name_end - origin, _INFIX
                        )
                    priority, main_operator = last.priority, position

            if not terminates:
                if operand is None:
                    operand = self._rarer_operand(index, kind, text)
                    low, high, priority = start, end, 0
                elif fixity is None:
                    raise ParseFailure(Obstacle.OPERATOR_EXPECTED, index, opener)
                elif priority > limit:
                    raise ParseFailure(Obstacle.CLASH, index, main_operator)
                elif kind is _OPEN_LIST or kind is _OPEN_BRACE:
                    outers.append((inside, opener, items, waiting, operand))
                    inside = _LIST if kind is _OPEN_LIST else _BRACES
                    opener, items, waiting, operand = index, [], [], None
                elif is_postfix:
                    operand = Compound(low, end, text, (operand,), start, end, Notation.POSTFIX)
                    high, priority, main_operator = end, fixity.priority, index
                else:
                    waiting.append((fixity, text, index, operand, low))
                    operand = None
                continue

            if operand is not None:
                if priority > argument_priority and inside in (_ARGUMENTS, _LIST, _LIST_TAIL):
                    raise ParseFailure(Obstacle.CLASH, main_operator)
                items.append(operand)
            elif kind is not _CLOSER_OF[inside] or waiting or not self._closes_empty(inside, index):
                raise ParseFailure(Obstacle.OPERAND_EXPECTED, index, opener)
            if kind is _COMMA or kind is _BAR:
                if inside is _LIST_TAIL:
                    raise ParseFailure(Obstacle.LIST_TAIL, index, opener)
                if inside is _DICT:
                    index = self._dict_key(index, items, first=False)
                elif kind is _BAR:
                    inside = _LIST_TAIL
                operand = None
                continue
            if kind is not _CLOSER_OF[inside] and not (inside is _CLAUSE and kind is TokenKind.END_OF_TEXT):
                raise ParseFailure(Obstacle.BRACKET, index, opener)
            if inside is _CLAUSE:
                self.index = index
                return items[0]

            _, low, name_end, name = tokens[opener]
            low, high, priority = low - origin, end, 0
            if inside is _ARGUMENTS:
                if name[0] == "'":
                    name = self._unquoted(opener)
                elif name == "[" or name == "{":
                    name, name_end = "[]" if name == "[" else "{}", tokens[opener + 1][2]
                operand = Compound(low, end, name, tuple(items), low, name_end - origin, _FUNCTIONAL)
            elif inside is _PARENTHESES:
                operand = items[0]
                self.parentheses[operand] = (low, end)
            elif not items and tokens[index + 1][:2] == (_OPEN, end + origin):
                inside = _ARGUMENTS  # [](a) and {}(a)
                index += 1
                operand = None
                continue
            else:
                operand = self._bracketed(inside, opener, items, low, end)
            inside, opener, items, waiting, left = outers.pop()
            if left is not None:
                block_start, low = low, self.parentheses.get(left, (left.start, 0))[0]
                name = "[]" if kind is TokenKind.CLOSE_LIST else "{}"
                operand = Compound(low, end, name, (operand, left), block_start, block_start + 1, Notation.POSTFIX)

    def _bracketed(self, inside: _Inside, opener: int, items: list[Node], start: int, end: int) -> Node:
        if inside is _DICT:
            if len({dict_key(key) for key in items[1::2]}) < len(items) // 2:
                raise ParseFailure(Obstacle.REPEATED_KEY, opener)
            return Compound(start, end, DICT, tuple(items), start, items[0].end, Notation.DICT)
        if not items:
            return Atom(start, end, "{}") if inside is _BRACES else EmptyList(start, end)
        if inside is _BRACES:
            return Compound(start, end, "{}", (items[0],), start, start + 1, Notation.BRACES)
        rest = items.pop() if inside is _LIST_TAIL else EmptyList(end - 1, end)
        parentheses = self.parentheses
        for item in items[:0:-1]:
            cell_start = parentheses[item][0] if item in parentheses else item.start
            rest = Compound(cell_start, end, CONS, (item, rest), cell_start, cell_start, _LIST_NOTATION)
        return Compound(start, end, CONS, (items[0], rest), start, start + 1, _LIST_NOTATION)

    def _closes_empty(self, inside: _Inside, index: int) -> bool:
        if inside is _ARGUMENTS and self.settings.dialect.profile.is_strict:
            return False
        return inside is not _PARENTHESES and self.tokens[index - 1][0] in (_OPEN, _OPEN_LIST, _OPEN_BRACE)

    def _joins_minus(self, index: int) -> bool:
        """`- 1` is a number in ISO Prolog, and a compound in SWI-Prolog."""
        return self.tokens[index][2] == self.tokens[index + 1][1] or not self.settings.dialect.profile.has_swi_syntax

    def _rarer_operand(self, index: int, kind: TokenKind, name: str) -> Node:
        _, start, end, text = self.tokens[index]
        start, end = start - self.origin, end - self.origin
        if kind is _NUMBER:
            return Number(start, end, self._number(index))
        if kind is _NAME or kind is _QUOTED_NAME:
            return Atom(start, end, name)
        if kind is _BAR and self.settings.dialect.profile.has_bare_bar and self.tokens[index - 1][0] is _OPEN:
            return Atom(start, end, "|")
        if kind is TokenKind.STRING:
            return Text(start, end, self._unquoted(index), self.settings.double_quotes)
        if kind is TokenKind.BACK_QUOTED:
            return Text(start, end, self._unquoted(index), self.settings.back_quotes)
        if kind is TokenKind.QUASI_QUOTATION:
            return self._quasi_quotation(index, start, text)
        raise ParseFailure(Obstacle.OPERAND_EXPECTED if kind is _COMMA or kind is _BAR else Obstacle.TOKEN, index)

    def _number(self, index: int) -> int | float | Fraction:
        text = self.tokens[index][3]
        if not self.settings.dialect.profile.has_swi_syntax and not text.isdigit() and "'" not in text:
            is_standard = re.fullmatch(r"0[xob][\da-fA-F]+|\d+\.\d+(?:[eE][-+]?\d+)?", text)
            if " " in text or not (is_standard or self.settings.dialect.profile.has_more_numbers):
                raise ParseFailure(Obstacle.NOT_IN_DIALECT, index)
        try:
            return number_value(text)
        except BadLiteral as fault:
            raise ParseFailure(Obstacle.LITERAL, index, literal=fault) from None

    def _unquoted(self, index: int) -> str:
        try:
            return unquote(self.tokens[index][3])
        except BadLiteral as fault:
            raise ParseFailure(Obstacle.LITERAL, index, literal=fault) from None

    def _tag(self, index: int) -> Node:
        _, start, end, text = self.tokens[index]
        start, end = start - self.origin, end - self.origin
        if text[0] == "_" or text[0].isupper():
            self.variables.append(Variable(start, end, text))
            return self.variables[-1]
        return Atom(start, end, self._unquoted(index) if text[0] == "'" else text)

    def _dict_key(self, index: int, items: list[Node], first: bool) -> int:
        """Reads the `key:` after the brace or comma at `index`, and gives the index of its last token."""
        kind, _, _, text = self.tokens[index + 1]
        if first and kind is TokenKind.CLOSE_BRACE:
            return index
        if kind not in (_NAME, _QUOTED_NAME, _NUMBER) or self.tokens[index + 2][3] != ":":
            raise ParseFailure(Obstacle.DICT_KEY, index + 1)
        items.append(self._rarer_operand(index + 1, kind, self._unquoted(index + 1) if text[0] == "'" else text))
        return index + 2

    def _quasi_quotation(self, index: int, start: int, text: str) -> Node:
        divide = text.index("||", 2)
        tokens = [token for token in raw_tokens(text[2:divide]) if token[0] is not TokenKind.COMMENT]
        if not self.settings.dialect.profile.has_swi_syntax:
            raise ParseFailure(Obstacle.NOT_IN_DIALECT, index)
        inner = TermParser([*tokens, (TokenKind.END_OF_TEXT, divide, divide, "")], 0, -start - 2, self.settings)
        try:
            syntax = inner.parse()
        except ParseFailure:
            raise ParseFailure(Obstacle.TOKEN, index) from None
        # The quotation's own parser may look up any variable of the clause by name.
        if self._names is None:
            self._names = self._variable_names()
        self._names.update(variable.name for variable in inner.variables)
        mentioned = [
            Variable(start + word.start(), start + word.end(), word.group())
            for word in _VARIABLE_NAME.finditer(text, divide)
            if word.group() in self._names and word.group() != "_"
        ]
        self.variables += inner.variables + mentioned
        self.parentheses |= inner.parentheses
        end = start + len(text)
        content = Text(start + divide + 2, end - 2, text[divide + 2 : -2], Quoting.STRING)
        return Compound(start, end, QUASI_QUOTATION, (syntax, content, *mentioned), start, start + 2, Notation.QUASI)

    def _variable_names(self) -> set[str]:
        names = set()
        for position in range(self.index, len(self.tokens)):
            kind, _, _, text = self.tokens[position]
            if kind is TokenKind.END:
                break
            if kind is _VARIABLE or kind is _DICT_TAG:
                names.add(text)
        return names

"""Causes between tokens: operators and punctuation that are missing or misplaced."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from plint.grammar.clauses import Repair, SyntaxProblem
from plint.grammar.diagnosis.scene import ErrorContext, insertion, replacement, span
from plint.grammar.operators import MAX_OPERATORS
from plint.grammar.precedence import Obstacle
from plint.grammar.tokens import CLOSERS, Token, TokenKind

_MAX_LOOK_BACK = 3


def too_many_operators(scene: ErrorContext) -> SyntaxProblem | None:
    if scene.obstacle is not Obstacle.OPERATOR_EXPECTED or len(scene.settings.operators.names) < MAX_OPERATORS:
        return None
    return scene.problem(scene.here, f"plint knows only the first {MAX_OPERATORS:,} operators of this program")


def missing_period(scene: ErrorContext) -> SyntaxProblem | None:
    if scene.here.kind is not TokenKind.END_OF_TEXT or scene.index == 0:
        return None
    last = scene.before
    if scene.obstacle is None and len(last.text) > 1 and last.text.endswith(".") and last.kind is TokenKind.NAME:
        repair = insertion("put a space before the period", last.end - 1, " ")
        return scene.problem(last, f"the period is part of the atom {scene.spelling(last)}", repair, "end_of_file")
    if scene.obstacle is None:
        repair = insertion("add the period", last.end, ".")
        return scene.problem(last, "a period is missing at the end of this clause", repair, "end_of_file")
    if last.text in (",", ";") and (ended := scene.cure([replacement("end the clause with a period", last, ".")])):
        return scene.problem(last, f"the clause ends with `{last.text}`: write a period", ended)
    return None


def stray_period(scene: ErrorContext) -> SyntaxProblem | None:
    """`p :-.` and `q(X).,`, where no layout follows the period or it is part of an atom, so the clause goes on."""
    for token in (scene.here, scene.before):
        is_symbol = token.kind is TokenKind.NAME and token.text.endswith(".") and not token.text.endswith("..")
        period = token._replace(start=token.end - 1)
        if not is_symbol or scene.text[token.end : token.end + 1].isalnum():
            continue
        if token == scene.tokens[-2] and token.text != ".":
            return scene.problem(token, f"something is missing between `{token.text[:-1]}` and the period")
        if repair := scene.cure([replacement("remove the period", period, "")]):
            return scene.problem(period, "a period cannot stand in the middle of a clause", repair)
    return None


def glued_symbols(scene: ErrorContext) -> SyntaxProblem | None:
    """`X=-1`, `p:-\\+q`: symbol characters with no space between them are one atom."""
    names = scene.settings.operators.names
    for token in (scene.here, scene.before):
        word = token.text
        if token.kind not in (TokenKind.NAME, TokenKind.FUNCTOR) or word in names or word[0].isalpha():
            continue
        # Before a space, this is an arrow that nothing has declared, and no comparison with a negative number.
        if word == "<-" and scene.text[token.end : token.end + 1].isspace():
            continue
        for cut in range(min(len(word) - 1, 4), 0, -1):
            if word[:cut] in names and (word[cut:] in scene.settings.operators.prefix or word[cut:] == "/*"):
                repair = scene.if_it_helps(insertion("insert a space", token.start + cut, " "))
                if repair:
                    message = f"`{word}` reads as one atom: put a space between `{word[:cut]}` and `{word[cut:]}`"
                    return replace(scene.problem(token, message, repair), suspected_operators=(word,))
    return None


def missing_operand(scene: ErrorContext) -> SyntaxProblem | None:
    here, before = scene.here, scene.before
    repair: Repair | None
    if name := _operator_used_as_atom(scene):
        repair = replacement("put it in parentheses", name, f"({name.text})")
        message = f"`{name.text}` is an operator: as a plain atom here, write `({name.text})`"
        return scene.problem(name, message, repair)
    if scene.obstacle is not Obstacle.OPERAND_EXPECTED:
        return None
    if scene.index == 0:
        if here.kind is TokenKind.END_OF_TEXT:
            return scene.problem(here, "there is no term here", code="end_of_file")
        repair = replacement(f"remove the {here.text}", here, "")
        return scene.problem(here, f"a clause cannot start with `{here.text}`", repair)
    if before.kind is TokenKind.OPEN and here.kind is TokenKind.CLOSE:
        repair = scene.if_it_helps(replacement("remove the empty parentheses", span(before, here), ""))
        return scene.problem(span(before, here), "there is nothing between these parentheses", repair)
    if before.kind in CLOSERS or (here.kind is TokenKind.COMMA and before.text in (",", ":-", "-->", ";", "->")):
        repair = scene.if_it_helps(replacement(f"remove the {here.text}", here, ""))
        return scene.problem(here, f"something is missing before this `{here.text}`", repair)
    gap_start = scene.tokens[scene.index - 2].end if scene.index > 1 else before.start
    extra = before._replace(start=gap_start) if scene.text[gap_start : before.start].isspace() else before
    removable = before.text in (",", ";", ":-", "|")
    repair = scene.if_it_helps(replacement(f"remove the {before.text}", extra, "")) if removable else None
    return scene.problem(before, f"something is missing after this {scene.spelling(before)}", repair)


def _operator_used_as_atom(scene: ErrorContext) -> Token | None:
    """A prefix operator such as `table` or `dynamic`, right before an infix one."""
    operators = scene.settings.operators
    for index in range(scene.index - 1, max(scene.index - _MAX_LOOK_BACK, -1), -1):
        token = scene.tokens[index]
        is_word = token.kind is TokenKind.NAME and token.text[0].isalpha() and token.text in operators.prefix
        if is_word and scene.tokens[index + 1].text in operators.infix:
            return token if scene.if_it_helps(replacement("", token, f"({token.text})")) else None
    return None


def misplaced_part(scene: ErrorContext) -> SyntaxProblem | None:
    if scene.obstacle is Obstacle.LIST_TAIL:
        bars = [token for token in scene.tokens[scene.other : scene.index] if token.kind is TokenKind.BAR]
        is_doubled = scene.here.kind is TokenKind.BAR
        repair = scene.cure([replacement("write a comma for the first |", bars[-1], ",")] if is_doubled else [])
        return scene.problem(scene.here, "only one term, the rest of the list, may follow `|`", repair)
    if scene.obstacle is Obstacle.REPEATED_KEY:
        return scene.problem(scene.here, "this dict has the same key twice", code="duplicate_key")
    if scene.obstacle is Obstacle.DICT_KEY:
        repair = scene.cure([insertion("insert a space", scene.before.start, " ")] if scene.before.text == "{" else [])
        return scene.problem(
            scene.here, "a name right before `{` starts a dict, which holds `key: value` pairs", repair
        )
    return None


def operator_clash(scene: ErrorContext) -> SyntaxProblem | None:
    if scene.obstacle is not Obstacle.CLASH:
        return None
    here = scene.here
    if scene.other < 0:
        return scene.problem(here, f"in an argument, a term with {scene.spelling(here)} needs its own parentheses")
    first, second = (scene.tokens[index] for index in sorted((scene.index, scene.other)))
    if first.text in (":-", "-->") and second.text in (":-", "-->"):
        repair = scene.cure([replacement("write a comma", second, ",")]) if second.text == ":-" else None
        message = f"a clause can have only one {scene.spelling(second)}: is a period missing before its head?"
        return scene.problem(second, message, repair)
    if first.text in (",", ";") and second.text in (":-", "-->") and abs(scene.index - scene.other) == 1:
        repair = scene.cure([replacement(f"remove the {first.text}", first, "")])
        return scene.problem(first, f"nothing may stand between the head and `{second.text}`", repair)
    repair = scene.cure(_groupings(scene, max(scene.index, scene.other)))
    comparisons = ("<", ">", "=<", ">=", "=", "\\=", "==", "\\==", "=:=", "=\\=")
    if first.text in comparisons and second.text in comparisons:
        middle = scene.text[first.end : second.start].strip()
        chained = scene.cure([insertion("make it two comparisons", second.start, f", {middle} ")])
        if chained and scene.text[second.start - 1] == " ":
            chained = replace(chained, start=second.start - 1)
        return scene.problem(second, "comparisons cannot be chained: write two goals", chained)
    message = f"the operators {scene.spelling(first)} and {scene.spelling(second)} clash: add parentheses"
    return scene.problem(second, message, repair)


def _groupings(scene: ErrorContext, index: int) -> Iterator[Repair]:
    """Parentheses around a prefix operator and its operand, which runs to the next comma, closer or period."""
    tokens = scene.tokens
    if tokens[index - 1].text not in scene.settings.operators.names:
        return
    whole = span(tokens[index], tokens[scene.end_of_term(index + 1, (",", ";", "->")) - 1])
    yield replacement("add parentheses", whole, f"({scene.text[whole.start : whole.end]})")

"""Two terms side by side, and what was most likely meant to join them."""

from __future__ import annotations

from dataclasses import replace

from plint.grammar.clauses import Repair, SyntaxProblem
from plint.grammar.diagnosis.prose import quoted
from plint.grammar.diagnosis.scene import ErrorContext, insertion, replacement, span
from plint.grammar.precedence import Obstacle
from plint.grammar.tokens import CLOSERS, Token, TokenKind

_NAMES = (TokenKind.NAME, TokenKind.FUNCTOR)
_GOALS_WITHOUT_ARGUMENTS = frozenset({"nl", "!", "true", "fail", "false", "halt", "repeat"})


def missing_joint(scene: ErrorContext) -> SyntaxProblem:
    for suspect in (_arithmetic, _period, _two_operators, _bare_arguments, _unknown_operator, _neck):
        if problem := suspect(scene):
            break
    else:
        problem = _comma(scene)
    return replace(problem, suspected_operators=tuple(t.text for t in (scene.here, scene.before) if t.kind in _NAMES))


def detached_arguments(scene: ErrorContext) -> SyntaxProblem | None:
    here, before = scene.here, scene.before
    if scene.obstacle is Obstacle.DICT_KEY or here.kind in (TokenKind.OPEN_LIST, TokenKind.OPEN_BRACE):
        return _wrong_brackets(scene)
    if scene.obstacle is not Obstacle.OPERATOR_EXPECTED or here.kind is not TokenKind.OPEN:
        return None
    if before.kind is TokenKind.VARIABLE and before.end == here.start:
        repair = None
        if before.text[0] != "_" and not _occurs_as_argument(scene, before):
            lower = before.text[0].lower() + before.text[1:]
            repair = replacement(f"write {lower}", before, lower)
        elif scene.index > 1:
            repair = replacement("use call/N", span(before, here), f"call({before.text}, ")
        message = f"`{before.text}` starts with a capital, so it is a variable, and a variable cannot take arguments"
        return scene.problem(before, message.replace("a capital", "`_`") if before.text[0] == "_" else message, repair)
    if before.kind in (TokenKind.NAME, TokenKind.QUOTED_NAME) and before.text not in _GOALS_WITHOUT_ARGUMENTS:
        gap = here._replace(start=before.end, end=here.start)
        if scene.indentation(scene.index) is None or scene.index == 1:
            repair = replacement("remove the space", gap, "") if scene.text[gap.start : gap.end].isspace() else None
            return scene.problem(gap, f"no space may stand between {scene.spelling(before)} and its `(`", repair)
    return None


def _wrong_brackets(scene: ErrorContext) -> SyntaxProblem | None:
    """`parent[tom, bob]`"""
    opening = scene.index - (scene.obstacle is Obstacle.DICT_KEY)
    name, opener = scene.tokens[opening - 1], scene.tokens[opening]
    if opening < 1 or name.end != opener.start or not name.text[0].islower() or not scene.starts_goal(opening - 1):
        return None
    whole = span(opener, scene.tokens[scene.end_of_term(opening + 1, stops=())])
    repair = scene.cure([replacement("use parentheses", whole, f"({scene.text[whole.start + 1 : whole.end - 1]})")])
    return scene.problem(opener, f"the arguments of `{name.text}` go between `(` and `)`", repair) if repair else None


def _arithmetic(scene: ErrorContext) -> SyntaxProblem | None:
    here, before = scene.here, scene.before
    if before.kind is TokenKind.NUMBER and before.end == here.start and here.text[:1].isalpha():
        word = span(before, here)
        as_atom = replacement("quote it", word, quoted(scene.text[word.start : word.end]))
        is_product = here.kind is not TokenKind.NAME and scene.is_evaluated(scene.index)
        repair = insertion("multiply with *", here.start, "*") if is_product else as_atom
        message = f"{scene.spelling(word)} is neither a number nor a name, which cannot start with a digit"
        return scene.problem(word, message, scene.if_it_helps(repair))
    if before.text == "." and here.kind is TokenKind.NUMBER and before.end == here.start:
        repair = insertion("start it with 0", before.start, "0")
        return scene.problem(span(before, here), "a number needs a digit before its point", scene.if_it_helps(repair))
    if here.kind is TokenKind.OPEN and before.end == here.start and scene.is_evaluated(scene.index):
        repair = insertion("multiply with *", here.start, "*")
        return scene.problem(here, "an operator such as `*` is missing before this `(`", scene.if_it_helps(repair))
    return None


def _period(scene: ErrorContext) -> SyntaxProblem | None:
    here = scene.here
    if here.text.strip(".") == "" and len(here.text) > 1 and scene.after.kind is TokenKind.END_OF_TEXT:
        return scene.problem(here, "a clause ends with one period", replacement("keep one period", here, "."))
    if here.text == "." and here.kind is not TokenKind.END:
        repair = insertion("put a space after the period", here.end, " ")
        return scene.problem(here, "a period ends a clause only if a space or a new line follows it", repair)
    return None


def _two_operators(scene: ErrorContext) -> SyntaxProblem | None:
    before, infix = scene.before, scene.settings.operators.infix
    if before.text not in infix or before.kind is TokenKind.QUOTED_NAME:
        return None
    if scene.index == 1 and not before.text[0].isalpha():
        return scene.problem(before, f"a clause cannot start with {scene.spelling(before)}")
    if scene.index < 2 or (extra := scene.tokens[scene.index - 2]).text not in infix:
        return None
    # Dropping any other operator would be a guess at the meaning.
    is_spare = extra.text in (",", before.text)
    repair = scene.if_it_helps(replacement(f"remove the {extra.text}", extra, "")) if is_spare else None
    message = f"something is missing between {scene.spelling(extra)} and {scene.spelling(before)}"
    return scene.problem(extra, message, repair)


def _bare_arguments(scene: ErrorContext) -> SyntaxProblem | None:
    """`write X`, `:- use_module library(lists)`, `my parent(tom)`"""
    here, name, index = scene.here, scene.before, scene.index
    is_word = name.kind is TokenKind.NAME and name.text[0].isalpha() and name.text not in _GOALS_WITHOUT_ARGUMENTS
    if not is_word or index == 0 or not scene.starts_goal(index - 1) or scene.indentation(index) is not None:
        return None
    if here.kind is TokenKind.FUNCTOR and here.text[0].isalpha() and index == 1 and scene.is_clause:
        gap = here._replace(start=name.end, end=here.start)
        repair = scene.cure([replacement("join the words with _", gap, "_")])
        return scene.problem(span(name, here), "a name cannot hold a space", repair) if repair else None
    is_directive = index == 2 and scene.tokens[0].text == ":-"
    if here.kind in _NAMES and not (index == 1 or is_directive):
        return None  # These are more likely two goals.
    if scene.has_neck(index, "-->"):
        return None
    stops = (":-", "-->") if index == 1 else (",", ";", "->")
    whole = span(name, scene.tokens[max(scene.end_of_term(index, stops) - 1, index)])
    repair = scene.cure([replacement("add parentheses", whole, f"{name.text}({scene.text[here.start : whole.end]})")])
    return scene.problem(name, f"the arguments of `{name.text}` go between `(` and `)`", repair) if repair else None


def _unknown_operator(scene: ErrorContext) -> SyntaxProblem | None:
    here, before, after = scene.here, scene.before, scene.after
    if here.kind not in _NAMES or scene.indentation(scene.index) is not None or here.text[0] in "'!":
        return None
    if here.text == "\\+" and scene.cure([_commas(scene)]) and before.kind is not TokenKind.VARIABLE:
        return None
    message = f"{scene.spelling(here)} is not an operator here"
    if not here.text[0].isalpha():
        return scene.problem(here, message)
    closes = after.kind in (*CLOSERS.values(), TokenKind.END, TokenKind.END_OF_TEXT, TokenKind.BAR)
    if here.kind is TokenKind.FUNCTOR or closes or after.text in scene.settings.operators.infix:
        return None
    if scene.bracket_around(scene.index) == "[" and scene.cure([_commas(scene)]):
        return None
    repair = None
    if scene.starts_goal(scene.index - 1) and before.text.isalnum() and after.text.isalnum() and here.text != "in":
        call = f"{here.text}({before.text}, {after.text})"
        repair = scene.cure([replacement(f"write {call}", span(before, after), call)])
    return scene.problem(here, message, repair)


def _neck(scene: ErrorContext) -> SyntaxProblem | None:
    here, before = scene.here, scene.before
    if not scene.is_clause or not scene.follows_head(scene.index) or scene.after.kind is TokenKind.END_OF_TEXT:
        return None
    if scene.indentation(scene.index) is None and (scene.has_neck(len(scene.tokens)) or _looks_like_facts(scene)):
        repair = insertion("insert a period", before.end, ". " if before.end == here.start else ".")
        return scene.problem(before, f"a period is missing before {scene.spelling(here)}", repair)
    repair = insertion("insert :-", before.end, " :-")
    return scene.problem(before, f"`:-` is missing before {scene.spelling(here)}", repair)


def _looks_like_facts(scene: ErrorContext) -> bool:
    """A head and a lone goal that share no variable."""
    head, rest = scene.tokens[: scene.index], scene.tokens[scene.index :]
    variables = {token.text for token in head if token.kind is TokenKind.VARIABLE} - {"_"}
    is_lone = scene.tokens[scene.end_of_term(scene.index, (",", ";"))].text in (".", "")
    return is_lone and scene.here.kind is TokenKind.FUNCTOR and variables.isdisjoint(token.text for token in rest)


def _comma(scene: ErrorContext) -> SyntaxProblem:
    here, before = scene.here, scene.before
    repair = scene.if_it_helps(_commas(scene))
    message = f"a comma or an operator is missing before {scene.spelling(here)}"
    are_words = all(token.kind is TokenKind.NAME and token.text.isalpha() for token in (before, here))
    if are_words and scene.indentation(scene.index) is None and scene.argument_around(scene.index):
        words = scene.spelling(span(before, here))
        message = f"a comma is missing before {scene.spelling(here)}, or quotes around {words}"
    return scene.problem(before, message, repair)


def _commas(scene: ErrorContext) -> Repair:
    """The repair that puts a comma between the words of `[a b c]`."""
    tokens, last = scene.tokens, scene.index
    if scene.bracket_around(scene.index) == "[":
        while tokens[last].text.isalnum() and tokens[last + 1].text.isalnum():
            last += 1
    start = scene.before.end
    if last == scene.index:
        return insertion("insert a comma", start, ", " if start == scene.here.start else ",")
    pieces = [scene.text[tokens[index - 1].end : tokens[index].end] for index in range(scene.index, last + 1)]
    return Repair("insert commas", start, tokens[last].end, "," + ",".join(pieces))


def _occurs_as_argument(scene: ErrorContext, variable: Token) -> bool:
    return any(
        token.text == variable.text and following.kind is not TokenKind.OPEN
        for token, following in zip(scene.tokens, scene.tokens[1:], strict=False)
    )

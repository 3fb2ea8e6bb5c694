"""Causes between tokens: operators and punctuation that are missing, misplaced or another language's."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from plint.grammar.clauses import Repair, SyntaxProblem
from plint.grammar.diagnosis.scene import Scene, insertion, replacement, span
from plint.grammar.precedence import Obstacle
from plint.grammar.tokens import CLOSERS, Token, TokenKind

_FOREIGN = {
    **dict.fromkeys(["<=", "≤"], "=<"),
    **dict.fromkeys(["=>", "≥"], ">="),
    **dict.fromkeys(["!=", "<>", "/=", "≠", "=!"], "\\="),
    **dict.fromkeys(["!==", "/=="], "\\=="),
    "=/=": "=\\=",
    "===": "==",
    **dict.fromkeys(["&&", "&", "and", "AND", "∧"], ","),
    **dict.fromkeys(["||", "or", "OR", "∨"], ";"),
    **dict.fromkeys(["not", "NOT", "¬", "~", "/+", "!"], "\\+"),
    **dict.fromkeys(["<-", "←", ";-", "-:", ":–", ":−", ":_", "if"], ":-"),
    **dict.fromkeys(["→", "--->"], "-->"),
    **dict.fromkeys(["–", "−"], "-"),
    "×": "*",
}
_MAX_LOOK_BACK = 3


def foreign_operator(scene: Scene) -> SyntaxProblem | None:
    """`<=`, `!=`, `&&` and their like, at the obstacle or just before it."""
    tokens = scene.tokens
    nearby = [*range(scene.index, max(scene.index - _MAX_LOOK_BACK, -1), -1), scene.other]
    for index in nearby:
        if not 0 <= index < len(tokens) - 1 or tokens[index].kind is TokenKind.QUOTED_NAME:
            continue
        for token in (span(tokens[index], tokens[index + 1]), tokens[index]):
            written = scene.text[token.start : token.end]
            meant = _FOREIGN.get(written)
            if meant is None or (written in scene.settings.operators.names and written != "=>"):
                continue
            if (written == "!" and token.end != tokens[index + 1].start) or (written == "if" and _has_neck(scene)):
                continue
            where = token._replace(start=tokens[index - 1].end) if meant == "," and index else token
            where = where if scene.text[where.start : token.start].strip(" \t") == "" else token
            if repair := scene.if_it_helps(replacement(f"write {meant}", where, meant)):
                problem = scene.problem(token, f"Prolog writes `{written}` as `{meant}`", repair)
                return replace(problem, suspected_operators=(written,))
    return None


def missing_period(scene: Scene) -> SyntaxProblem | None:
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


def glued_symbols(scene: Scene) -> SyntaxProblem | None:
    """`X=-1`, `p:-\\+q`: symbol characters with no space between them are one atom."""
    names = scene.settings.operators.names
    for token in (scene.here, scene.before):
        word = token.text
        if token.kind not in (TokenKind.NAME, TokenKind.FUNCTOR) or word in names or word[0].isalpha():
            continue
        for cut in range(min(len(word) - 1, 4), 0, -1):
            if word[:cut] in names and (word[cut:] in scene.settings.operators.prefix or word[cut:] == "/*"):
                repair = scene.if_it_helps(insertion("insert a space", token.start + cut, " "))
                if repair:
                    message = f"`{word}` reads as one atom: put a space between `{word[:cut]}` and `{word[cut:]}`"
                    return replace(scene.problem(token, message, repair), suspected_operators=(word,))
    return None


def detached_arguments(scene: Scene) -> SyntaxProblem | None:
    here, before = scene.here, scene.before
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
    if before.kind in (TokenKind.NAME, TokenKind.QUOTED_NAME) and before.text != "!":
        gap = here._replace(start=before.end, end=here.start)
        if scene.indentation(scene.index) is None or scene.index == 1:
            repair = replacement("remove the space", gap, "") if scene.text[gap.start : gap.end].isspace() else None
            return scene.problem(gap, f"no space may stand between {scene.spelling(before)} and its `(`", repair)
    return None


def missing_operand(scene: Scene) -> SyntaxProblem | None:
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


def _operator_used_as_atom(scene: Scene) -> Token | None:
    """A prefix operator such as `table` or `dynamic`, right before an infix one."""
    operators = scene.settings.operators
    for index in range(scene.index - 1, max(scene.index - _MAX_LOOK_BACK, -1), -1):
        token = scene.tokens[index]
        is_word = token.kind is TokenKind.NAME and token.text[0].isalpha() and token.text in operators.prefix
        if is_word and scene.tokens[index + 1].text in operators.infix:
            return token if scene.if_it_helps(replacement("", token, f"({token.text})")) else None
    return None


def misplaced_part(scene: Scene) -> SyntaxProblem | None:
    if scene.obstacle is Obstacle.LIST_TAIL:
        return scene.problem(scene.here, "only one term, the rest of the list, may follow `|`")
    if scene.obstacle is Obstacle.REPEATED_KEY:
        return scene.problem(scene.here, "this dict has the same key twice", code="duplicate_key")
    if scene.obstacle is Obstacle.DICT_KEY:
        return scene.problem(scene.here, "a name right before `{` starts a dict, which holds `key: value` pairs")
    return None


def operator_clash(scene: Scene) -> SyntaxProblem | None:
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
    repair = scene.cure(_groupings(scene, max(scene.index, scene.other)))
    comparisons = ("<", ">", "=<", ">=")
    if first.text in comparisons and second.text in comparisons:
        middle = scene.text[first.end : second.start].strip()
        chained = scene.cure([insertion("make it two comparisons", second.start, f", {middle} ")])
        if chained and scene.text[second.start - 1] == " ":
            chained = replace(chained, start=second.start - 1)
        return scene.problem(second, "comparisons cannot be chained: write two goals", chained)
    message = f"the operators {scene.spelling(first)} and {scene.spelling(second)} clash: add parentheses"
    return scene.problem(second, message, repair)


def _groupings(scene: Scene, index: int) -> Iterator[Repair]:
    """Parentheses around a prefix operator and its operand, which runs to the next comma, closer or period."""
    tokens = scene.tokens
    if tokens[index - 1].text not in scene.settings.operators.names:
        return
    depth = 0
    for position in range(index + 1, len(tokens)):
        token = tokens[position]
        depth += (token.kind in CLOSERS) - (token.kind in CLOSERS.values())
        if depth < 0 or (depth == 0 and token.text in (",", ";", "->", ".", "")):
            whole = span(tokens[index], tokens[position - 1])
            yield replacement("add parentheses", whole, f"({scene.text[whole.start : whole.end]})")
            return


def missing_operator(scene: Scene) -> SyntaxProblem:
    """Two terms side by side."""
    here, before = scene.here, scene.before
    names = (TokenKind.NAME, TokenKind.FUNCTOR)
    suspects = tuple(token.text for token in (here, before) if token.kind in names)
    message, where, repair = _likeliest_joint(scene)
    return replace(scene.problem(where, message, repair), suspected_operators=suspects)


def _likeliest_joint(scene: Scene) -> tuple[str, Token, Repair | None]:
    here, before = scene.here, scene.before
    after = scene.tokens[min(scene.index + 1, len(scene.tokens) - 1)]
    same_line = scene.indentation(scene.index) is None
    if before.kind is TokenKind.NUMBER and before.end == here.start and here.text[:1].isalpha():
        word = span(before, here)
        quoted = replacement("quote it", word, f"'{scene.text[word.start : word.end]}'")
        times = insertion("multiply with *", here.start, "*")
        repair = scene.if_it_helps(times if here.kind is TokenKind.VARIABLE else quoted)
        return f"{scene.spelling(word)} is neither a number nor a name, which cannot start with a digit", word, repair
    if here.text.strip(".") == "" and len(here.text) > 1 and after.kind is TokenKind.END_OF_TEXT:
        return "a clause ends with one period", here, replacement("keep one period", here, ".")
    if _starts_as_prose(scene):
        repair = insertion("make it a comment", 0, "% ") if not re.search("[\r\n]", scene.text) else None
        return "this is not a clause: a comment starts with `%`", span(scene.tokens[0], scene.tokens[2]), repair
    if here.text == "." and here.kind is not TokenKind.END:
        repair = insertion("put a space after the period", here.end, " ")
        return "a period ends a clause only if a space or a new line follows it", here, repair
    if before.text in scene.settings.operators.infix and scene.index > 1:
        extra = scene.tokens[scene.index - 2]
        if extra.text in scene.settings.operators.infix:
            repair = scene.if_it_helps(replacement(f"remove the {extra.text}", extra, ""))
            return f"something is missing between {scene.spelling(extra)} and {scene.spelling(before)}", extra, repair
    comma = scene.if_it_helps(insertion("insert a comma", before.end, ","))
    if here.kind in (TokenKind.NAME, TokenKind.FUNCTOR) and same_line:
        symbolic = not here.text[0].isalpha() and here.text[0] != "'" and here.text != "!"
        if symbolic or (here.kind is TokenKind.NAME and comma is None and _starts_term(scene, after)):
            return f"{scene.spelling(here)} is not an operator here", here, None
    after_head = scene.other < 0 and before.kind is TokenKind.CLOSE and not _has_neck(scene)
    if after_head and here.kind in (TokenKind.NAME, TokenKind.FUNCTOR):
        has_variables = any(token.kind is TokenKind.VARIABLE for token in scene.tokens[: scene.index])
        missing, text = ("`:-`", " :-") if has_variables else ("a period", ".")
        repair = insertion(f"insert {missing.strip('`')}", before.end, text)
        return f"{missing} is missing before {scene.spelling(here)}", before, repair
    return f"a comma or an operator is missing before {scene.spelling(here)}", before, comma


def _starts_as_prose(scene: Scene) -> bool:
    """Four words in a row, or three with a capital first. `tom likes jam` may be meant as an operator."""
    words = list(takewhile(lambda token: token.text.isalnum() and token.kind is not TokenKind.FUNCTOR, scene.tokens))
    return len(words) >= (3 if scene.tokens[0].kind is TokenKind.VARIABLE else 4) and not _has_neck(
        scene, anywhere=True
    )


def _starts_term(scene: Scene, token: Token) -> bool:
    closes = token.kind in (*CLOSERS.values(), TokenKind.END, TokenKind.END_OF_TEXT, TokenKind.BAR)
    return not closes and token.text not in scene.settings.operators.infix


def _has_neck(scene: Scene, anywhere: bool = False) -> bool:
    """Before the obstacle, unless `anywhere`."""
    tokens = scene.tokens if anywhere else scene.tokens[: scene.index]
    return any(token.text in (":-", "-->", "?-", "=>") for token in tokens)


def _occurs_as_argument(scene: Scene, variable: Token) -> bool:
    return any(
        token.text == variable.text and following.kind is not TokenKind.OPEN
        for token, following in zip(scene.tokens, scene.tokens[1:], strict=False)
    )

"""Brackets that do not pair up, and where the missing one most likely belongs."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator

from plint.grammar.clauses import Repair, SyntaxProblem
from plint.grammar.diagnosis.scene import ErrorContext, insertion, replacement
from plint.grammar.precedence import MAX_NESTING, Obstacle
from plint.grammar.tokens import CLOSERS, TokenKind

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_NEVER_IN_ARGUMENTS = (":-", "-->", "->", ";")


def too_deep(scene: ErrorContext) -> SyntaxProblem | None:
    if scene.obstacle is not Obstacle.TOO_DEEP:
        return None
    return scene.problem(scene.here, f"brackets nest more than {MAX_NESTING:,} deep here, which is plint's limit")


def unbalanced(scene: ErrorContext) -> SyntaxProblem | None:
    tokens = scene.tokens
    still_open: list[int] = []
    for index, token in enumerate(tokens):
        if token.kind in CLOSERS:
            still_open.append(index)
        elif token.kind in CLOSERS.values():
            if not still_open:
                return _unopened(scene, index)
            if CLOSERS[tokens[still_open[-1]].kind] is not token.kind:
                return _mismatch(scene, still_open[-1], index)
            still_open.pop()
    return _unclosed(scene, still_open) if still_open else None


def _mismatch(scene: ErrorContext, opening: int, closing: int) -> SyntaxProblem:
    """The count of each kind of bracket tells a wrong one from a missing one."""
    opener, found = scene.tokens[opening], scene.tokens[closing]
    due = _CLOSING[opener.text]
    counts = Counter(token.text for token in scene.tokens)
    surplus = {closer: counts[closer] - counts[start] for start, closer in _CLOSING.items()}
    if surplus[found.text] > 0 and surplus[due] == 0:
        return _unopened(scene, closing)
    if surplus[found.text] == 0 and surplus[due] < 0:
        ends = [*_list_ends(scene, opening, closing), closing]
        repair = scene.cure(insertion(f"insert the missing {due}", scene.tokens[end - 1].end, due) for end in ends)
        return scene.problem(opener, f"this `{opener.text}` is never closed: `{due}` is missing", repair)
    repair = scene.cure([replacement(f"close with {due}", found, due)])
    return scene.problem(found, f"`{opener.text}` is closed by `{found.text}`: write `{due}`", repair)


def _list_ends(scene: ErrorContext, opening: int, limit: int) -> Iterator[int]:
    """Tokens that the `]` of an unclosed list must come before: what cannot start it, or what follows its tail."""
    if scene.tokens[opening].text != "[":
        return
    if scene.tokens[opening + 1].text in (",", "|"):
        yield opening + 1
    if (bar := scene.end_of_term(opening + 1, ("|",))) < limit:
        yield scene.end_of_term(bar + 1, (",", "|"))


def _unopened(scene: ErrorContext, closing: int) -> SyntaxProblem:
    closer = scene.tokens[closing]
    message = f"this `{closer.text}` closes nothing"
    opener, places = ("[", _list_starts) if closer.text == "]" else ("(", _argument_starts)
    added = (Repair(f"insert the missing {opener}", *place, opener) for place in places(scene, closing))
    if closer.text != "}" and (repair := scene.cure(added)):
        return scene.problem(closer, f"{message}: `{opener}` is missing", repair, "cannot_start_term")
    repair = scene.cure([replacement(f"remove the {closer.text}", closer, "")])
    return scene.problem(closer, message, repair, "cannot_start_term")


def _list_starts(scene: ErrorContext, closing: int) -> Iterator[tuple[int, int]]:
    """Where a missing `[` may belong: before `H|T]`, or after the `=` of `L = a, b]`."""
    tokens = scene.tokens
    if tokens[closing - 1].text == "]" or closing == 0:
        return  # It is more likely that there is one bracket too many.
    first = depth = 0
    for index in range(closing - 1, -1, -1):
        depth += (tokens[index].kind in CLOSERS.values()) - (tokens[index].kind in CLOSERS)
        if depth < 0 or (depth == 0 and tokens[index].text in ("=", ":-", "-->", "->", ";")):
            first = index + 1 if tokens[index].text == "=" or not first else first
            break
        if depth == 0 and tokens[index].text == "," and not first:
            first = index + 1
    yield tokens[first].start, tokens[first].start


def _argument_starts(scene: ErrorContext, closing: int) -> Iterator[tuple[int, int]]:
    """Where a missing `(` may belong: after the name in `write X)`, or inside `writeX)`."""
    if scene.obstacle is Obstacle.OPERATOR_EXPECTED and scene.before.kind is TokenKind.NAME:
        yield scene.before.end, scene.here.start
    words = {token.text for token in scene.tokens}
    for token in reversed(scene.tokens[:closing]):
        name = re.match(r"[a-z][a-z_]*(?=[A-Z])", token.text)
        if name and token.kind is TokenKind.NAME and token.text[name.end() :] in words:
            yield token.start + name.end(), token.start + name.end()


def _unclosed(scene: ErrorContext, still_open: list[int]) -> SyntaxProblem:
    tokens = scene.tokens
    last = tokens[-3] if tokens[-2].kind is TokenKind.END else tokens[-2]
    due = "".join(_CLOSING[tokens[index].text] for index in reversed(still_open))
    culprits = dict(_early_closings(scene)) if len(still_open) == 1 else {}
    ends = _list_ends(scene, still_open[-1], len(tokens) - 2) if len(still_open) == 1 else ()
    after_tails = [insertion("insert the missing ]", tokens[end - 1].end, "]") for end in ends]
    repair = scene.cure([*after_tails, *culprits, insertion(f"insert the missing {due[:8]}", last.end, due)])
    opener = tokens[culprits[repair] if repair in culprits else still_open[-1]]
    message = f"this `{opener.text}` is never closed: `{_CLOSING[opener.text]}` is missing"
    return scene.problem(opener, message, repair, "cannot_start_term")


def _early_closings(scene: ErrorContext) -> Iterator[tuple[Repair, int]]:
    """Places before the end where the arguments of a goal seem to be over, each with the index of their bracket."""
    tokens = scene.tokens
    still_open: list[tuple[int, int]] = []  # each with the indentation of its line
    margin = 0
    in_body = False
    doubtful = []
    for index, token in enumerate(tokens[:-1]):
        margin = margin if (indentation := scene.indentation(index)) is None else indentation
        if token.kind in CLOSERS:
            still_open.append((index, margin))
        elif token.kind in CLOSERS.values():
            still_open.pop()
        elif not still_open:
            in_body = in_body or token.text in (":-", "-->")
        elif tokens[still_open[-1][0] - 1].kind is TokenKind.FUNCTOR:
            opening, opening_margin = still_open[-1]
            closing = insertion("insert the missing )", tokens[index - 1].end, ")"), opening
            next_margin = scene.indentation(index + 1)
            is_comma = token.kind is TokenKind.COMMA
            if token.text in _NEVER_IN_ARGUMENTS or (
                is_comma and next_margin is not None and next_margin <= opening_margin
            ):
                yield closing
            elif is_comma and in_body and len(still_open) == 1:
                following = tokens[index + 1]
                if following.kind is TokenKind.FUNCTOR or following.text in ("nl", "!", "\\+"):
                    doubtful.append(closing)
                elif following.kind is TokenKind.VARIABLE and tokens[index + 2].kind is TokenKind.NAME:
                    doubtful += [closing] if tokens[index + 2].text in ("is", "<", ">", "=<", ">=", "\\=") else []
                else:
                    doubtful.clear()  # a plain argument follows, so the earlier commas part arguments too
    yield from doubtful

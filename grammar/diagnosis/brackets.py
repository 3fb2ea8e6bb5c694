"""Brackets that do not pair up, and where the missing one most likely belongs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from plint.grammar.clauses import Repair, SyntaxProblem
from plint.grammar.diagnosis.scene import Scene, insertion, replacement
from plint.grammar.precedence import MAX_NESTING, Obstacle
from plint.grammar.tokens import CLOSERS, TokenKind

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_NEVER_IN_ARGUMENTS = (":-", "-->", "->", ";")


def too_deep(scene: Scene) -> SyntaxProblem | None:
    if scene.obstacle is not Obstacle.TOO_DEEP:
        return None
    return scene.problem(scene.here, f"brackets nest more than {MAX_NESTING:,} deep here, which is plint's limit")


def unbalanced(scene: Scene) -> SyntaxProblem | None:
    tokens = scene.tokens
    still_open: list[int] = []
    for index, token in enumerate(tokens):
        if token.kind in CLOSERS:
            still_open.append(index)
        elif token.kind in CLOSERS.values():
            if not still_open:
                repair = scene.cure([replacement(f"remove the {token.text}", token, "")])
                problem = scene.problem(token, f"this `{token.text}` closes nothing", repair, "cannot_start_term")
                return replace(problem, open_brackets=-1)
            if CLOSERS[tokens[still_open[-1]].kind] is not token.kind:
                return _mismatch(scene, still_open[-1], index)
            still_open.pop()
    return _unclosed(scene, still_open) if still_open else None


def _mismatch(scene: Scene, opening: int, closing: int) -> SyntaxProblem:
    opener, found = scene.tokens[opening], scene.tokens[closing]
    due = _CLOSING[opener.text]
    added = insertion(f"insert the missing {due}", scene.tokens[closing - 1].end, due)
    removed = replacement(f"remove the {found.text}", found, "")
    repair = scene.cure([replacement(f"close with {due}", found, due), added, removed])
    if repair is added:
        return scene.problem(opener, f"this `{opener.text}` is never closed: `{due}` is missing", repair)
    if repair is removed:
        return scene.problem(found, f"this `{found.text}` closes nothing", repair)
    return scene.problem(found, f"`{opener.text}` is closed by `{found.text}`: write `{due}`", repair)


def _unclosed(scene: Scene, still_open: list[int]) -> SyntaxProblem:
    tokens = scene.tokens
    last = tokens[-3] if tokens[-2].kind is TokenKind.END else tokens[-2]
    due = "".join(_CLOSING[tokens[index].text] for index in reversed(still_open))
    culprits = dict(_early_closings(scene)) if len(still_open) == 1 else {}
    repair = scene.cure([*culprits, insertion(f"insert the missing {due[:8]}", last.end, due)])
    opener = tokens[culprits[repair] if repair in culprits else still_open[-1]]
    message = f"this `{opener.text}` is never closed: `{_CLOSING[opener.text]}` is missing"
    return replace(scene.problem(opener, message, repair, "cannot_start_term"), open_brackets=len(still_open))


def _early_closings(scene: Scene) -> Iterator[tuple[Repair, int]]:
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

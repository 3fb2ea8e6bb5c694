"""Why a clause does not read, as a teacher would put it. The first suspect that fits is the cause."""

from __future__ import annotations

from collections.abc import Sequence

from plint.grammar.clauses import SyntaxProblem
from plint.grammar.diagnosis import brackets, characters, foreign, joints, juxtaposition, prose
from plint.grammar.diagnosis.characters import reopened_comment
from plint.grammar.diagnosis.scene import ErrorContext
from plint.grammar.settings import ReadSettings
from plint.grammar.tokens import RawToken

__all__ = ["diagnose", "reopened_comment"]

_SUSPECTS = (
    brackets.too_deep,
    joints.too_many_operators,
    characters.foreign_comment,
    characters.unclosed_comment,
    prose.unmarked_comment,
    characters.typographic_quotes,
    foreign.wide_punctuation,
    characters.unclosed_quote,
    characters.bad_token,
    foreign.foreign_statement,
    foreign.misspelt_operator,
    brackets.unbalanced,
    joints.missing_period,
    prose.inner_quotes,
    joints.stray_period,
    prose.unquoted_text,
    joints.glued_symbols,
    juxtaposition.detached_arguments,
    joints.missing_operand,
    joints.misplaced_part,
    joints.operator_clash,
)


def diagnose(text: str, tokens: Sequence[RawToken], settings: ReadSettings, is_clause: bool = True) -> SyntaxProblem:
    """`tokens` are those of the one broken clause or term in `text`, with the sentinel."""
    scene = ErrorContext(text, tokens, settings, is_clause)
    for suspect in _SUSPECTS:
        if problem := suspect(scene):
            return problem
    return juxtaposition.missing_joint(scene)

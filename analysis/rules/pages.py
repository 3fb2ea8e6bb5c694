"""A rule's page, for the terminal and as Markdown, and the examples on it."""

from __future__ import annotations

import inspect
import re
from textwrap import dedent, indent
from typing import NamedTuple

from plint.analysis.rules.registry import SECTIONS, Rule, all_rules, rule_named
from plint.grammar.dialects import DATALOG, EVERY_DIALECT, PROLOG, Dialect

_LABEL = re.compile(r"^(Bad|Good)(?: \((\w+)\))?:", re.MULTILINE)
_DIALECT_WORDS = {
    EVERY_DIALECT: "Prolog and Datalog",
    PROLOG: "Prolog",
    DATALOG: "Datalog",
    PROLOG | {Dialect.DATALOG}: "Prolog and textbook Datalog",
    frozenset({Dialect.DATALOG}): "textbook Datalog",
    frozenset({Dialect.SOUFFLE}): "Soufflé",
}
_INTRODUCTION = """# Rules

`plint explain RULE` shows the same pages. Both are made from the files in `analysis/rules`.

- An **error** means that the program does not load, or has no meaning.
- A **warning** is certain from the text, or shown by a witness: a query that plint has run.
- **info** is plausible, or a matter of taste. The command line shows it only with `--severity info`.
- An **opt-in** rule is off until it is selected.

[How well the rules do](accuracy.md) has the measured figures.
"""


class Example(NamedTuple):
    is_bad: bool
    dialect: Dialect
    text: str

    @property
    def label(self) -> str:
        return ("Bad" if self.is_bad else "Good") + ("" if self.dialect is Dialect.SWI else f" ({self.dialect.value})")


def prose(rule: Rule) -> str:
    return _LABEL.split(inspect.cleandoc(rule.page))[0].strip()


def examples(rule: Rule) -> list[Example]:
    page = inspect.cleandoc(rule.page)
    labels = list(_LABEL.finditer(page))
    ends = [label.start() for label in labels[1:]] + [len(page)]
    return [
        Example(
            label[1] == "Bad", Dialect(label[2] or "swi"), dedent(" " * len(label[0]) + page[label.end() : end]).strip()
        )
        for label, end in zip(labels, ends, strict=False)
    ]


def explain(name: str) -> str:
    rule = rule_named(name)
    shown = [f"{example.label}:\n{indent(example.text, '    ')}" for example in examples(rule)]
    return "\n\n".join([f"{name} ({_kind(rule)})", prose(rule), *shown]) + "\n"


def manual() -> str:
    """The text of docs/rules.md."""
    parts = [_INTRODUCTION.rstrip()]
    for section in SECTIONS.values():
        parts.append(f"## {section}")
        for rule in (each for each in all_rules() if each.section == section):
            parts += [f"### {rule.name}", f"*{_kind(rule)}*", prose(rule)]
            for example in examples(rule):
                language, marker = ("souffle", "//") if example.dialect is Dialect.SOUFFLE else ("prolog", "%")
                parts.append(f"```{language}\n{marker} {example.label}\n{example.text}\n```")
    return "\n\n".join(parts) + "\n"


def _kind(rule: Rule) -> str:
    dialects = _DIALECT_WORDS.get(rule.dialects) or ", ".join(sorted(dialect.value for dialect in rule.dialects))
    return f"{rule.severity.value}{', opt-in' * rule.opt_in}; {dialects}"


if __name__ == "__main__":
    print(manual(), end="")

"""How well syntax errors are explained: drops each punctuation mark of correct programs in turn.

For the slips that stop a program from reading, prints how many give exactly one problem, how many of those are on
the right line, and how many have a fix that gives the original terms back. `--show` prints the others.
"""

import argparse
import re
import tomllib
from collections import Counter, defaultdict
from pathlib import Path

from plint.grammar.dialects import Dialect
from plint.grammar.document import Document
from plint.grammar.formatter import format_text
from plint.grammar.syntax import Compound, subterms
from plint.grammar.syntax_problems import syntax_problems
from plint.grammar.tokens import tokenize

MARKS = {".", ",", ":-", "(", ")", "[", "]", "|", "'", '"'}


def read(text):
    return Document("program.pl", Dialect.SWI).read(text)


def terms(parsed):
    return [
        clause.term
        and [
            (node.name, len(node.args)) if isinstance(node, Compound) else clause.source(node).strip()
            for node in subterms(clause.term)
        ]
        for clause in parsed.clauses
    ]


def slips(text):
    for token in tokenize(text):
        if token.text in MARKS:
            yield token.text, token.start, token.end
        elif token.text[0] in MARKS and token.text[0] in "'\"":
            yield "quote", token.start, token.start + 1
            yield "quote", token.end - 1, token.end


def judge(original, start, end):
    """None if the slip still reads; else which standards it meets, and the problems' messages."""
    text = original.text[:start] + original.text[end:]
    parsed = read(text)
    problems = [(parsed.offsets[clause], problem) for clause, problem in syntax_problems(parsed)]
    if not problems:
        return None
    met = ["broken"]
    if len(problems) == 1:
        offset, problem = problems[0]
        met.append("one problem")
        repair = problem.repair
        places = [problem.start, *([repair.start] if repair else [])]
        if parsed.lines.position(start)[0] in [parsed.lines.position(offset + place)[0] for place in places]:
            met.append("right line")
        if repair:
            repaired = text[: offset + repair.start] + repair.text + text[offset + repair.end :]
            met += ["restored"] * (terms(read(repaired)) == terms(original))
    return met, [
        f"{problem.message} [{problem.repair and problem.repair.start + at - start}]" for at, problem in problems
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--show", metavar="MARK", help="such as `)` or `quote`")
    show = parser.parse_args().show
    programs = tomllib.loads((Path(__file__).parent / "mutation" / "programs.toml").read_text("utf-8"))["program"]
    counts = defaultdict(Counter)
    for program in programs:
        for text in (program["text"], format_text(read(program["text"]))):
            original = read(text)
            for mark, start, end in slips(text):
                if verdict := judge(original, start, end):
                    counts[mark].update(verdict[0])
                    if mark == show and "restored" not in verdict[0]:
                        context = f"{text[max(start - 50, 0) : start]}⟦{text[start:end]}⟧{text[end : end + 40]}"
                        print(re.sub(r"\n", "⏎", context), *verdict[1], sep="\n      ")
    counts["all"] = sum(counts.values(), Counter())
    print(f"{'dropped':8}{'slips':>7}{'one problem':>13}{'right line':>13}{'restored':>13}")
    for mark, count in counts.items():
        shares = "".join(f"{count[name] / count['broken']:13.1%}" for name in ("one problem", "right line", "restored"))
        print(f"{mark:8}{count['broken']:7}{shares}")


if __name__ == "__main__":
    main()

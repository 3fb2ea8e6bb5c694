import subprocess

import pytest

from harness.tools import require
from plint.grammar.souffle.includes import included_names
from plint.grammar.souffle.reader import SouffleReader
from plint.grammar.syntax import to_term


def read(text, macros=None, **files):
    def open_include(including, name):
        stem = name.removesuffix(".dl")
        return (name, files[stem]) if stem in files else None

    return SouffleReader("main.dl").read(text, open_include, macros)


def facts(text, macros=None, **files):
    unit = read(text, macros, **files)
    assert not unit.problems
    return [to_term(statement.clause.term) for statement in unit.statements]


def test_object_and_function_macros():
    assert facts("#define N 3\n#define TWICE(x) ((x) * 2)\na(TWICE(N)).") == [["a", ["*", 3, 2]]]


def test_pasting_quoting_and_variable_arguments():
    [fact] = facts("#define F(name, ...) \\\n  is_##name(#name, __VA_ARGS__). // remark\nF(red,\n  1, /* ) */ 2)")
    assert (fact[0], fact[1].text, fact[2:]) == ("is_red", "red", [1, 2])


def test_a_macro_may_give_the_name_of_another():
    assert facts("#define F(x) a(x).\n#define G F\nG(1)") == [["a", 1]]


def test_strings_and_comments_are_left_alone():
    [fact] = facts('#define N 3\n/*\n#undef N\n*/ a("N", N).')
    assert (fact[1].text, fact[2]) == ("N", 3)


@pytest.mark.parametrize(
    ("macros", "chosen"), [({}, 4), ({"A": "1"}, 1), ({"B": "5"}, 2), ({"B": "1"}, 3), ({"A": "", "B": "5"}, 1)]
)
def test_conditions(macros, chosen):
    text = """
        #ifdef A
        a(1).
        #elif defined(B) && (1 << B) > 8
        a(2).
        #else
        #  if !defined B
        a(4).
        #  else
        a(3).
        #  endif
        #endif
    """
    assert facts(text, macros) == [["a", chosen]]


def test_an_arm_that_is_not_chosen_may_hold_anything():
    assert facts('#if 0\n#error no\n#include "none.dl"\n#if 1/0\n( don\'t\n#endif\n#endif\na(1).') == [["a", 1]]


def test_an_argument_keeps_its_own_place_and_the_rest_takes_the_calls():
    parsed = read("#define RULE(body) head(x) :- body.\n\nRULE(  edge(x, y))").files["main.dl"]
    [clause] = parsed.clauses
    assert parsed.lines.position(parsed.starts[0]) == (2, 0)
    assert [clause.source(variable) for variable in clause.variables] == ["RULE(  edge(x, y))", "x", "y"]


def test_included_clauses_belong_to_their_own_file():
    unit = read('.comp C {\n#include "part.dl"\n}\n.include "other.dl"', part="a(1).", other="\n\nb(1).")
    assert [len(parsed.clauses) for parsed in unit.files.values()] == [1, 1, 1]
    assert unit.statements[0].body[0].clause.path == "part.dl"
    assert unit.files["other.dl"].starts == (2,)


def test_an_include_in_the_middle_of_a_rule():
    assert facts('a(\n#include "part.dl"\n).', part="1, 2") == [["a", 1, 2]]


@pytest.mark.parametrize("part", ["#pragma once\na(1).", ".once\na(1).", "#ifndef P\n#define P\na(1).\n#endif"])
def test_a_guarded_file_is_read_once(part):
    assert facts('#include "part.dl"\n#include <part.dl>', part=part) == [["a", 1]]


def test_a_missing_include_has_its_place():
    unit = read('a(1).\n#include "gone.dl"\nb(1).')
    [include] = unit.includes
    assert (include.start, include.end, include.target) == (15, 24, None)
    assert not unit.complete
    assert len(unit.statements) == 2


def test_the_scan_for_includes():
    assert included_names('#if X\n# include "a.dl"\n#endif\n.include "b.dl"\n// #include "c.dl"') == ["a.dl", "b.dl"]


DOUBLING = "#define M0 x\n" + "".join(f"#define M{n + 1} M{n} M{n}\n" for n in range(60))
CHAIN = "#define M0 1\n" + "".join(f"#define M{n + 1} M{n}\n" for n in range(2000))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#define A B\n#define B A\na(A).", "the macro A is recursive"),
        ("#define F(x) F(x + 1)\nF(1).", "the macro F is recursive"),
        (DOUBLING + "a(M60).", "too much text"),
        ("#define P(x) x##x\n#define D(x) P(x)\na(" + "D(" * 40 + "x" + ")" * 40 + ").", "too much text"),
        (CHAIN + "a(M2000).", "nested more than"),
        ("#define F(x, y) x\nF(1).", "requires 2 arguments"),
        ("#define F(x) x\nF(1.", "never closed"),
        ("#define F(x\n", "cannot be defined"),
        ("#define\n", "needs a name"),
        ("#if 1 << (1 << 40)\n#endif", "shifts by more than 64"),
        ("#if 9 ** 9 ** 9\n#endif", "not an integer expression"),
        ("#if __import__('os').getcwd()\n#endif", "not an integer expression"),
        ("#if 1 / 0\n#endif", "not an integer expression"),
        ("#if\n#endif", "not an integer expression"),
        ("#if 1\n", "no #endif"),
        ("#endif\n", "no #if"),
        ("#error choose one", "#error choose one"),
        ("# a remark", "a comment starts with //"),
        ("#include rules.dl", "in quotes"),
    ],
    ids=lambda value: value[-25:],
)
def test_problems(text, message):
    [problem] = read(text).problems
    assert message in problem.message


def test_a_file_that_includes_itself():
    unit = read('#include "part.dl"', part='a(1).\n#include "part.dl"')
    assert [(problem.path, "includes itself" in problem.message) for problem in unit.problems] == [("part.dl", True)]
    assert len(unit.statements) == 1


def test_includes_that_multiply_are_cut_off():
    files = {f"f{n}": f'#include "f{n + 1}.dl"\n' * 2 for n in range(40)} | {"f40": ""}
    [problem] = read('#include "f0.dl"', **files).problems
    assert "too many times" in problem.message


@pytest.mark.parametrize(
    "text",
    [
        "#define F(x, ...) a(x __VA_OPT__(,) __VA_ARGS__).\n#define NONE\nF(1) F(1, 2, 3) F(1,) F(1, NONE)",
        "#define F(...) a(0 __VA_OPT__(, (1 + 2), __VA_ARGS__)).\nF() F(5)",
        "#define F(x, ...) x ## __VA_OPT__(_more)(1).\nF(a) F(a, b)",
        '#define F(...) a(#__VA_OPT__(x __VA_ARGS__), "__VA_OPT__(").\nF() F(y)',
        "#define NEXT a(__COUNTER__).\na(__COUNTER__). NEXT NEXT\n#ifdef __COUNTER__\na(__COUNTER__).\n#endif",
        "#define CAT(a, b) a##b\n#define NAME(n) CAT(r, n)\n#define FRESH NAME\nFRESH(__COUNTER__)(__COUNTER__).",
        "a(1). // remark \\\na(2).\na(3, // one \\\r\n 4, \\\n 5,\n6).",
        "#define N 1 // remark \\\na(2).\na(N).",
    ],
)
def test_the_same_as_the_c_preprocessor(text):
    command = [require("gcc"), "-E", "-P", "-w", "-x", "c", "-"]
    expected = subprocess.run(command, input=text + "\n", capture_output=True, text=True, check=True).stdout
    assert repr(facts(text)) == repr(facts(expected))

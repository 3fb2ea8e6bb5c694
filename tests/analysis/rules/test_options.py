"""Options of built-ins and library predicates."""

import subprocess

from harness.findings import check
from harness.tools import require
from plint.engine.systems.table import all_signatures


def test_a_misspelt_option_is_a_warning_with_a_fix():
    check(
        """
        save(F) :- open(F, write, S, [type(text), encodng(utf8)]), close(S).
        %                                         ^^^^^^^ invalid-option
        """,
        says="did you mean encoding?",
        fixed="save(F) :- open(F, write, S, [type(text), encoding(utf8)]), close(S).",
    )


def test_a_misspelt_value():
    check(
        """
        show(T) :- write_term(T, [quoted(ture)]).
        %                                ^^^^ invalid-option
        """,
        fixed="show(T) :- write_term(T, [quoted(true)]).",
    )


def test_an_option_that_a_newer_system_may_have_is_info():
    check("""
        show(T, More) :- write_term(T, [colourful = true|More]).
        %                               ^^^^^^^^^ invalid-option (info)
    """)


def test_options_that_are_right_or_unknown_until_run_time():
    found = check("""
        show(T, O, Q) :- write_term(T, [O, quoted(Q), max_depth = 3, portray(on), numbervars]), write_term(T, O).
        load(F, Rows) :- csv_read_file(F, Rows, [separator(0';), encoding(utf8)]).
    """)
    assert found == []


def test_a_program_s_own_predicate_of_that_name_is_left_alone():
    check("""
        print_term(T, _) :- write(T).
        show(T) :- print_term(T, [right_margn(3)]).
    """)


def test_the_table_has_every_option_that_swipl_declares():
    entries = [(module, entry) for module, entry in all_signatures() if entry.options]
    goals = [
        f"functor(H{n}, {entry.name}, {entry.arity}), ignore(predicate_property(H{n}, defined)), "
        f"forall(current_predicate_option({entry.name}/{entry.arity}, {entry.options.position + 1}, O), "
        f"(functor(O, N, _), format('{entry.name}/{entry.arity} ~w~n', [N])))"
        for n, (_, entry) in enumerate(entries)
    ]
    command = [require("swipl"), "-g", "use_module(library(predicate_options))", "-g", ", ".join(goals), "-t", "halt"]
    declared = set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines())
    known = {f"{entry.name}/{entry.arity} {name}" for _, entry in entries for name in entry.options.known}
    assert len(declared) > 100
    assert sorted(declared - known) == []

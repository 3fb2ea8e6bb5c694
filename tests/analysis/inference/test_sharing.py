"""A goal can bind a variable inside its input, through an output that is bound at the call or afterwards."""

from harness.findings import lint, loud
from harness.soundness import breaches
from harness.tools import require

# Each succeeds with R = 4.
BODIES = """
T = f(X), arg(1, T, 3), R is X + 1
functor(T, f, 1), arg(1, T, 3), T = f(X), R is X + 1
T = f(X), T =.. [_, 3], R is X + 1
L = [X], nth1(1, L, 3), R is X + 1
L = [X], last(L, 3), R is X + 1
term_variables(f(X), [3]), R is X + 1
memberchk(k-3, [k-X]), R is X + 1
msort([X], [3]), R is X + 1
reverse([X], [3]), R is X + 1
pairs_values([k-X], [3]), R is X + 1
list_to_assoc([k-X], A), get_assoc(k, A, 3), R is X + 1
flatten([[X]], [3]), R is X + 1
b_setval(k, X), b_getval(k, 3), R is X + 1
keysort([k-X], [k-3]), R is X + 1
T = f(X), arg(1, T, Y), Y = 3, R is X + 1
bagof(Y, member(X-Y, [3-a]), _), R is X + 1
option(w(3), [w(X)]), R is X + 1
compound_name_arguments(f(X), _, [3]), R is X + 1
exclude(==(z), [X], [3]), R is X + 1
list_to_set([X], [3]), R is X + 1
subsumes_term(X, 3), sub_term(3, f(X)), R is X + 1
get_dict(a, _{a:X}, 3), R is X + 1
max_member(3, [X]), R is X + 1
strip_module(m:X, _, 3), R is X + 1
predsort(compare, [X], [3]), R is X + 1
T = f(X), arg(N, T, 3), R is X + N
sort(0, @>=, [X], [3]), R is X + 1
union([X], [], [3]), R is X + 1
msort([X], L), L = [3], R is X + 1
maplist(=, [X], L), L = [3], R is X + 1
maplist(msort, [[X]], [[3]]), R is X + 1
maplist(arg(1), [f(X)], L), L = [3], R is X + 1
foldl([E, _, E]>>true, [X], 0, 3), R is X + 1
foldl([_, A, A]>>true, [a], X, Y), Y = 3, R is X + 1
bagof(Y, Y = X, [3]), R is X + 1
setof(Y, member(Y, [X]), L), L = [3], R is X + 1
partition(var, [X], L, _), L = [3], R is X + 1
call([A, B]>>arg(1, A, B), f(X), Y), Y = 3, R is X + 1
T = f(X), first(T, 3), R is X + 1
T = f(X), first(T, Y), Y = 3, R is X + 1
( Y = 3 ; true ), arg(1, f(X), Y), R is X + 1
term_variables(f(X), L), L = [3], R is X + 1
term_variables(f(X), [3|T], T), R is X + 1
findall(a, true, [a, 3], [X]), R is X + 1
sort([X], [Y]), Y = 3, R is X + 1
dict_pairs(D, t, [a-X]), get_dict(a, D, 3), R is X + 1
pairs_keys_values(P, [k], [X]), P = [_-3], R is X + 1
min_member(M, [X]), M = 3, R is X + 1
maplist([A, B]>>(B = f(A)), [X], [f(3)]), R is X + 1
G = arg(1, f(X)), call(G, 3), R is X + 1
put_assoc(k, t, X, A), assoc_to_values(A, [3]), R is X + 1
copy_term([Z], f(Z, X), _, f(_, 3)), R is X + 1
ord_union([X], [], [3]), R is X + 1
T = f(X), bagof(Y, T^(arg(1, T, Y), Z = X), [3]), R is Z + 1
maplist(=, L, M), L = [X], !, M = [3], R is X + 1
length(L, 1), msort(L, [3]), L = [X], R is X + 1
""".strip().splitlines()
PROGRAM = "".join(f"p{at}(R) :- {body}.\n" for at, body in enumerate(BODIES)) + "first(T, A) :- arg(1, T, A).\n"


def test_the_answers_of_swipl_are_within_what_is_inferred(tmp_path):
    require("swipl")
    goals = "".join(f"q{at} :- p{at}(R), R == 4.\nrecorded_goal(q{at}).\n" for at in range(len(BODIES)))
    path = tmp_path / "program.pl"
    path.write_text(":- use_module(library(yall)).\n" + PROGRAM + goals)
    found, compared = breaches([path])
    assert found == [] and compared >= 4 * len(BODIES)


def test_no_variable_is_reported_as_unbound():
    assert [each.message for each in loud(lint(PROGRAM)) if each.rule == "unbound-arithmetic"] == []


def test_a_ground_result_binds_nothing_in_the_inputs():
    assert "unbound-arithmetic" in [each.rule for each in loud(lint("p(R) :- compare(<, X, 1), R is X + 1.\n"))]

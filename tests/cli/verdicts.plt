% Each test's name starts with the verdict that library(plunit) gives it. One that it refuses counts as failed.
:- dynamic seen/1.

:- begin_tests(options).
test(failed_comparison_that_is_no_option, X < 3) :- X = 5.
test(failed_even_if_it_would_hold, X < 3) :- X = 1.
test(failed_negated_comparison, X \== 3) :- X = 1.
test(failed_misspelt_option, thorws(foo)) :- true.
test(failed_two_expectations, [fail, true(1 == 2)]) :- fail.
test(failed_throws_and_all, [throws(_), all(_ == [])]) :- throw(a).
test(failed_false_is_no_option, false) :- fail.
test(failed_unbound_option, [_]) :- true.
test(failed_condition_that_is_no_goal, condition(1)) :- true.
test(failed_reason_with_a_variable, blocked(_)) :- true.
test(failed_without_a_body).
test(failed_without_a_body_too, [true]).
test(failed(compound)) :- true.
test(passed_plain_true, true) :- true.
test(passed_exception, exception(foo)) :- throw(foo).
test(failed_exception, exception(foo)) :- true.
test(failed_other_exception, exception(foo)) :- throw(bar).
test(passed_error, error(type_error(_, _), _)) :- atom_length(f(x), _).
test(failed_too_specific_error, throws(f(a))) :- throw(f(_)).
test(passed_sto_is_ignored, sto(finite_trees)) :- X = f(X).
test(failed_check_that_raises, true(X > 1)) :- X = a.
test(passed_with_a_choice_point) :- member(_, [a, b]).
test(skipped_blocked, blocked(later)) :- fail.
test(skipped_fixme, fixme(later)) :- fail.
test(skipped_fixme_that_passes, fixme(later)) :- true.
:- end_tests(options).

:- begin_tests(answers).
test(passed_all, all(X == [a, b])) :- member(X, [a, b]).
test(failed_all_in_another_order, all(X == [b, a])) :- member(X, [a, b]).
test(passed_set, set(X == [b, a, a])) :- member(X, [a, b]).
test(failed_all_with_another_relation, all(X < [2])) :- X = 1.
test(passed_variants_one_by_one, all(X =@= [f(A), f(A)])) :- member(X, [f(_), f(_)]).
test(passed_forall, forall(member(X, [1, 2]))) :- X > 0.
test(failed_forall, forall(member(X, [1, 0, 2]))) :- X > 0.
test(skipped_forall_without_instances, forall(fail)) :- fail.
:- end_tests(answers).

:- begin_tests(assertions).
test(failed_assertion) :- assertion(1 == 2).
test(failed_caught_assertion) :- catch(assertion(1 == 2), _, true).
test(failed_assertion_expected_to_raise, throws(_)) :- assertion(fail).
test(failed_assertion_in_a_failing_test, fail) :- assertion(fail), fail.
test(failed_assertion_in_the_setup, setup(assertion(fail))) :- true.
test(passed_assertion) :- assertion(1 == 1).
:- end_tests(assertions).

:- begin_tests(stages).
test(failed_condition_that_raises, condition(atom_length(_, _))) :- true.
test(skipped_condition, condition(fail)) :- fail.
test(failed_setup, setup(fail)) :- true.
test(failed_setup_that_raises, setup(throw(a))) :- true.
test(passed_cleanup_that_fails, cleanup(fail)) :- true.
test(passed_bindings, [condition(X = 1), setup(Y = 2), cleanup(assertz(user:seen(Z)))]) :- Z is X + Y.
test(passed_after_the_cleanup) :- seen(3).
:- end_tests(stages).

:- begin_tests(unprepared, [setup(fail)]).
test(failed_unit_setup) :- true.
:- end_tests(unprepared).

:- begin_tests(doubtful, [condition(throw(a))]).
test(failed_unit_condition) :- true.
:- end_tests(doubtful).

:- begin_tests(unwanted, [condition(fail)]).
test(skipped_unit_condition) :- fail.
:- end_tests(unwanted).

:- begin_tests(blocked, [blocked(later)]).
test(skipped_unit) :- fail.
:- end_tests(blocked).

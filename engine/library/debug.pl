% Assertions, and messages that are shown only for the topics that are switched on.
:- module(prolog_debug, [assertion/1, debug/1, debug/3, debugging/1, nodebug/1]).
:- meta_predicate assertion(0), debug(+, +, :).

assertion(Goal) :- \+ \+ catch(Goal, Error, refuted(Error, Goal)), !.
assertion(Goal) :- refuted(fail, Goal).

% plunit collects the failures while a test runs, and a program may have a hook of its own.
refuted(_, Goal) :-
    nb_current('$failed assertions', Failed), is_list(Failed), !,
    strip_module(Goal, _, Plain),
    nb_setval('$failed assertions', [Plain|Failed]).
refuted(Reason, Goal) :- current_predicate(prolog:assertion_failed/2), prolog:assertion_failed(Reason, Goal), !.
refuted(time_limit_exceeded, _) :- throw(time_limit_exceeded).
refuted(Reason, Goal) :-
    strip_module(Goal, Module, Plain),
    print_message(error, format("Assertion failed: ~p", [Module:Plain])),
    throw(error(assertion_error(Reason, Module:Plain), _)).

topics(Topics) :- ( nb_current('$debug topics', Kept) -> Topics = Kept ; Topics = [] ).

debug(Topic) :- topics(Topics), nb_setval('$debug topics', [Topic|Topics]).
nodebug(Topic) :- topics(Topics), delete(Topics, Topic, Kept), nb_setval('$debug topics', Kept).
debugging(Topic) :- topics(Topics), sort(Topics, Set), copy_term(Set, Fresh), member(Topic, Fresh).

debug(Topic, Format, _:Arguments) :-
    ( \+ debugging(Topic) -> true ; print_message(informational, format(Format, Arguments)) ).

% Makes tests from the answers of correct programs. It knows nothing of plint's analyses.
% For each job it writes FILE.json: a list of queries with all their answers.
:- module(make_tests, []).
:- use_module(library(http/json)).
:- use_module(library(rlimit)).
:- use_module(library(sandbox)).
:- use_module(library(unix)).
:- initialization(main, main).

main([Path]) :-
    setup_call_cleanup(open(Path, read, In), json_read_dict(In, Jobs), close(In)),
    forall(member(Job, Jobs), in_child(Job)).

in_child(Job) :-
    fork(Process),
    (   Process == child
    ->  rlimit(cpu, _, 5),
        ignore(catch(run(Job), _, true)),
        halt(0)
    ;   wait(Process, _)
    ).

run(Job) :-
    _{file: File, queries: Queries, entries: Entries, constants: Texts} :< Job,
    asserta((user:message_hook(_, Kind, _) :- ( Kind == error -> halt(0) ; true ))),
    load_files(user:File, [encoding(utf8)]),
    maplist(term_string, Constants, Texts),
    maplist(tests_of(Queries, Constants), Entries, Groups),
    atom_concat(File, '.json', Path),
    setup_call_cleanup(open(Path, write, Out), json_write_dict(Out, Groups), close(Out)).

% The author's own example queries come first, and say in which mode the predicate is meant.
tests_of(Queries, Constants, [Text, Arity], Tests) :-
    atom_string(Name, Text),
    functor(Head, Name, Arity),
    catch(safe_goal(user:Head), _, fail),
    findall(Goal, ( member(Query, Queries), catch(term_string(Goal, Query), _, fail), subsumes_term(Head, Goal) ), Own),
    convlist(test, Own, Examples),
    findall(Score-Made, ( signature(Own, Arity, Kinds), sampled(Name, Kinds, Constants, Score, Made) ), Scored),
    (   sort(1, @>=, Scored, [_-Best|_]) -> true ; Best = [] ),
    append(Examples, Best, All),
    pairs_values(All, Repeated),
    list_to_set(Repeated, Tests),
    !.
tests_of(_, _, _, []).

signature([Example|_], _, Kinds) :-
    !,
    Example =.. [_|Arguments],
    maplist(kind_of, Arguments, Kinds).
signature([], Arity, Kinds) :-
    between(1, 4, Arity),
    length(Kinds, Arity),
    (   append(Inputs, [output], Kinds) ; Arity =< 2, Inputs = Kinds ),
    maplist([Kind]>>member(Kind, [numbers, number, atoms, constant, nested]), Inputs).

kind_of(Term, output) :- var(Term), !.
kind_of(Term, number) :- integer(Term), !.
kind_of(Term, numbers) :- is_list(Term), maplist(number, Term), !.
kind_of(Term, atoms) :- is_list(Term), maplist(atom, Term), !.
kind_of(Term, fixed(Term)).

% A signature fits if no sample loops or raises. The best has the most different results.
sampled(Name, Kinds, Constants, Score, Tests) :-
    findall(Goal, ( between(0, 7, Round),
                    foldl(sample(Constants, Round), Kinds, Arguments, 0, _),
                    Goal =.. [Name|Arguments] ), Goals),
    maplist(test, Goals, Tests),
    pairs_keys(Tests, Results),
    exclude(==([]), Results, Successes),
    length(Successes, Count),
    sort(Results, Different),
    length(Different, Variety),
    (   memberchk(output, Kinds) -> Count >= 4, Variety >= 3 ; Count >= 2, Count =< 6 ),
    Score is Count + Variety.

sample(Constants, Round, Kind, Value, Position, Next) :-
    Next is Position + 1,
    values(Kind, Constants, Values),
    length(Values, Count),
    Count > 0,
    Index is (Round + Position * (Round // 2 + 1)) mod Count,
    nth0(Index, Values, Value).

values(output, _, [_]).
values(fixed(Term), _, [Term]).
values(number, _, [2, 3, 1, 4, 6, 2, 7, 5]).
values(numbers, _, [[3,1,4,1,5], [2,7], [1,2,3,4], [5], [4,4,2,6,6,3], [1,2,1], [9,6,3,2], [2,2,2,7,1,1,8]]).
values(atoms, _, [[a,b,c,d], [a,a,b,c,c], [b], [c,a,c], [a,b,a,d,e,b], [d,c], [b,b,b,a], [e,d,c,b,a,f,g]]).
values(nested, _, [[a,[b,c],d], [[1,2],[3,4]], [[a],[b,c,d],[e,f]], [[5]], [[2,1,3],[6,4,5]], [[a,b],[c]], [[1],[1]]]).
values(constant, Constants, Constants).

% A test ends soon with at most ten answers, which are ground.
test(Goal, Rows-test{query: Query, answers: Answers}) :-
    term_variables(Goal, Variables),
    catch(with_output_to(string(_),
                         call_with_inference_limit(findall(Variables, limit(11, user:Goal), Rows), 10_000, Ending)),
          _, fail),
    Ending \== inference_limit_exceeded,
    length(Rows, Count),
    Count =< 10,
    ground(Rows),
    acyclic_term(Rows),
    copy_term(Goal-Variables, Named-Names),
    numbervars(Named, 23, _),
    written(Named, Query),
    maplist(answer(Names), Rows, Answers),
    forall(member(Answer, Answers), ( string_length(Answer, Length), Length < 300 )).

answer([], [], "true") :- !.
answer(Names, Values, Text) :-
    maplist([Name, Value, Part]>>written(Name = Value, Part), Names, Values, Parts),
    atomic_list_concat(Parts, ', ', Atom),
    atom_string(Atom, Text).

written(Term, Text) :- format(string(Text), "~W", [Term, [quoted(true), numbervars(true), spacing(next_argument)]]).

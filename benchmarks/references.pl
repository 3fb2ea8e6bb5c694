% Loads the files that are named on the command line, and prints what prolog_walk_code/1 finds in them, as
% tab-separated lines: each clause, each call of a predicate that is not the system's, and each undefined call.

:- module(references, [main/0]).
:- use_module(library(prolog_codewalk)).

:- multifile user:message_hook/3.

user:message_hook(Message, error, _) :-
    functor(Message, Name, _),
    (   source_location(File, _) -> true ; File = none ),
    row([error, File, Name]).
user:message_hook(_, warning, _).

main :-
    current_prolog_flag(argv, Files),
    keep_closures,
    forall(member(File, Files), catch(load(File), Error, print_message(error, Error))),
    forall(member(File, Files), print_clauses(File)),
    findall(Clause, ( member(File, Files), file_clause(File, _, Clause) ), Clauses),
    prolog_walk_code([clauses(Clauses), source(false), trace_reference(_), on_trace(called)]),
    row([done]).

% library(apply_macros) compiles maplist/N away, and the walk would not see those calls.
keep_closures :-
    use_module(library(apply_macros), []),
    module_property(apply_macros, file(File)),
    dynamic(system:goal_expansion/2),
    dynamic(system:goal_expansion/4),
    forall(( member(Head, [goal_expansion(_, _), goal_expansion(_, _, _, _)]),
             clause(system:Head, _, Clause),
             clause_property(Clause, file(File))
           ),
           erase(Clause)).

load(File) :-
    with_output_to(string(_), load_files(user:File, [imports([]), if(not_loaded), must_be_module(true)])).

file_clause(File, Module:Head, Clause) :-
    source_file(Module:Head, File),
    catch(nth_clause(Module:Head, _, Clause), _, fail),
    place(Clause, File, _).

print_clauses(File) :-
    forall(( file_clause(File, Module:Head, Clause), place(Clause, File, Line), functor(Head, Name, Arity) ),
           row([clause, File, Line, Module, Name, Arity])).

:- public called/3.

called(Callee, _, clause(Clause)) :-
    place(Clause, File, Line),
    Callee = _:Goal,
    functor(Goal, Name, Arity),
    (   predicate_property(Callee, defined)
    ->  predicate_property(Callee, implementation_module(Module)),
        \+ module_property(Module, class(system)),
        row([call, File, Line, Module, Name, Arity])
    ;   row([undefined, File, Name, Arity])
    ),
    !.
called(_, _, _).

place(Clause, File, Line) :-
    clause_property(Clause, file(File)),
    clause_property(Clause, line_count(Line)).

row(Fields) :-
    atomic_list_concat(Fields, '\t', Row),
    format(user_output, "~w~n", [Row]).

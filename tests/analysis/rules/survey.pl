% Prints what SWI-Prolog makes of the file that is named on the command line, without any line numbers.

:- use_module(library(prolog_xref)).

:- multifile user:message_hook/3.

user:message_hook(Message, Kind, _) :-
    memberchk(Kind, [warning, error]),
    functor(Message, Name, _),
    (   Name == discontiguous
    ->  true
    ;   print_fact(message(Kind, Name))
    ).

survey :-
    current_prolog_flag(argv, Arguments),
    last(Arguments, File),
    catch(load_files(File, [imports([])]), Error, print_message(error, Error)),
    forall(source_file(Module:Head, File), print_clauses(Module:Head)),
    xref_source(File, [silent(true)]),
    forall(xref_called(File, Goal, _), print_call(File, Goal)),
    writeln(surveyed).

print_clauses(Module:Head) :-
    functor(Head, Name, Arity),
    (   sub_atom(Name, 0, _, _, '$')
    ->  true
    ;   findall(Head-Body, catch(clause(Module:Head, Body), _, fail), Clauses),
        variant_sha1(Clauses, Digest),
        print_fact(defined(Name/Arity, Digest))
    ).

% A call that loses its import would be autoloaded, or undefined.
print_call(File, Goal) :-
    (   xref_defined(File, Goal, Definition)
    ->  functor(Definition, How, _)
    ;   How = undefined
    ),
    strip_module(Goal, _, Plain),
    functor(Plain, Name, Arity),
    print_fact(called(Name/Arity, How)).

print_fact(Fact) :-
    format("~q~n", [Fact]).

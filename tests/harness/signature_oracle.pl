% Runs the calls in calls.pl, and writes what each did to results.json, a line for each.

:- use_module(library(clpfd), [fd_var/1, (in)/2]).
:- use_module(library(time)).
% A limit on inferences must not cut the loading of a library short.
:- forall(member(Name, [aggregate, apply, ansi_term, backcomp, debug, dicts, error, gensym, lists, listing, occurs,
                        operators, option, ordsets, pairs, pprint, prolog_clause, prolog_code, prolog_stack, rbtrees,
                        readutil, terms, pure_input, dcg/basics]),
          use_module(library(Name), [])).

% Closures that bind nothing, whatever they are given.
:- forall(( between(0, 7, Arity), member(Name-Body, [ok-true, no-fail, twice-(true ; true)]) ),
          ( functor(Head, Name, Arity), assertz((user:Head :- Body)) )).

sample_file :- setup_call_cleanup(open(sample, write, Out), format(Out, 'a, b.~n', []), close(Out)).

main(MostAnswers) :-
    open('calls.pl', read, In, [encoding(utf8)]),
    open('results.json', write, Out, [encoding(utf8), buffer(line)]),
    repeat,
    read(In, Term),
    (   Term == end_of_file
    ->  !, close(Out)
    ;   \+ report(Term, MostAnswers, Out), halt(1)
    ).

report(call(Library, Setup, Goal), MostAnswers, Out) :-
    (Library == none -> Module = trial ; atom_concat(trial_, Library, Module), imported(Module, Library)),
    Setup,
    Goal =.. [_|Arguments],
    encoded(Arguments, Before),
    Answers = answers([]),
    open_string("foo(X). 12 ab\n", Input),
    set_input(Input),
    with_output_to(string(Printed),
                   catch(in_time(ending(Module:Goal, Arguments, MostAnswers, Answers, Ending)),
                         Ball, ending_of_ball(Ball, Ending))),
    catch(close(Input), _, true),
    string_length(Printed, Count),
    arg(1, Answers, Reversed),
    reverse(Reversed, Encoded),
    atomic_list_concat(Encoded, ',', Joined),
    format(Out, '{"call":~w,"answers":[~w],"ending":"~w","printed":~d}~n', [Before, Joined, Ending, Count]).

:- dynamic is_imported/1.
imported(Module, _) :- is_imported(Module), !.
imported(Module, Library) :- term_to_atom(Path, Library), Module:use_module(library(Path)), assertz(is_imported(Module)).

in_time(Goal) :- setup_call_cleanup(alarm(5, throw(too_slow), Alarm), Goal, remove_alarm(Alarm)).

ending_of_ball(too_slow, unfinished) :- !.
ending_of_ball(error(resource_error(_), Context), unfinished) :- nonvar(Context), !.
ending_of_ball(_, raised).

ending(Goal, Arguments, MostAnswers, Answers, Ending) :-
    call_with_inference_limit(collect(Goal, Arguments, MostAnswers, Answers, Ending), 60000, Result),
    Result \== inference_limit_exceeded,
    !.
ending(_, _, _, _, unfinished).

collect(Goal, Arguments, MostAnswers, Answers, Ending) :-
    (   call(Goal),
        (cyclic_term(Arguments) -> Text = null ; encoded(Arguments, Text)),
        arg(1, Answers, Earlier),
        nb_setarg(1, Answers, [Text|Earlier]),
        length([_|Earlier], MostAnswers)
    ->  Ending = more
    ;   Ending = done
    ).

encoded(Terms, Text) :-
    term_variables(Terms, Variables),
    with_output_to(string(Text), encode_all(Terms, Variables)).

encode_all(Terms, Variables) :-
    write('['),
    forall(nth0(At, Terms, Term), ((At > 0 -> write(',') ; true), encode(Term, Variables))),
    write(']').

encode(Term, Variables) :-
    (   var(Term)
    ->  once((nth0(At, Variables, Other), Other == Term)),
        (fd_var(Term) -> Kind = fd ; attvar(Term) -> Kind = constrained ; Kind = plain),
        format('["var",~d,"~w"]', [At, Kind])
    ;   integer(Term) -> format('["integer",~d]', [Term])
    ;   float(Term) -> format('["float","~w"]', [Term])
    ;   rational(Term) -> format('["rational","~w"]', [Term])
    ;   Term == [] -> write('["nil"]')
    ;   atom(Term) -> write('["atom",'), encode_text(Term), write(']')
    ;   string(Term) -> write('["string",'), encode_text(Term), write(']')
    ;   atomic(Term) -> write('["blob"]')
    ;   compound_name_arguments(Term, Name, Arguments),
        (is_dict(Term) -> write('["dict","dict",') ; write('["compound",'), encode_text(Name), write(',')),
        encode_all(Arguments, Variables),
        write(']')
    ).

encode_text(Text) :-
    format(codes(Codes), '~w', [Text]),
    write('"'),
    forall(member(Code, Codes), (Low is Code /\ 0xffff, format('\\u~|~`0t~16r~4+', [Low]))),
    write('"').

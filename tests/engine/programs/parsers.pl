% Grammars, interpreters and text.
:- use_module(library(dcg/basics)).
:- use_module(library(dcg/high_order)).

s(s(NP, VP)) --> np(N, NP), vp(N, VP).
np(N, np(D, W)) --> det(N, D), noun(N, W).
vp(N, vp(V, O)) --> verb(N, V), ( np(_, O) | { O = none } ).
det(_, the) --> [the].
det(sg, a) --> [a].
noun(sg, cat) --> [cat].
noun(pl, dogs) --> [dogs].
verb(sg, sees) --> [sees].
verb(pl, see) --> [see].
%? phrase(s(Tree), [the, dogs, see, a, cat]).
%? phrase(s(_), Words).
%? s(Tree, [a, cat, sees, the, dogs], Rest).
%? phrase(s(_), "the cat").

json(V) --> blanks, value(V), blanks.
value(object(Ps)) --> "{", !, blanks, sequence(pair, `,`, Ps), "}".
value(Vs) --> "[", !, blanks, sequence(json, `,`, Vs), "]".
value(S) --> quoted(S), !.
value(null) --> "null", !.
value(N) --> number(N).
pair(K-V) --> blanks, quoted(S), blanks, ":", json(V), { atom_string(K, S) }.
quoted(S) --> [0'"], string_without(`"`, Cs), [0'"], { string_codes(S, Cs) }.
%? phrase(json(V), `{"a": [1, -2.5e3, null], "b c": {"d": "e"}, "f": []}`).
%? phrase(json(V), `[1, 2`).

tokens([T|Ts]) --> blanks, token(T), !, tokens(Ts).
tokens([]) --> blanks.
token(num(N)) --> digit(D), digits(Ds), { number_codes(N, [D|Ds]) }.
token(T) --> letters([C|Cs]), { atom_codes(A, [C|Cs]), ( memberchk(A, [while, do, end, print]) -> T = A ; T = id(A) ) }.
token(:=) --> ":=".
token(T) --> [C], { memberchk(C, `+-*<;()`), char_code(T, C) }.
letters([C|Cs]) --> [C], { code_type(C, alpha) }, !, letters(Cs).
letters([]) --> [].
block([S|Ss]) --> statement(S), ( [;] -> block(Ss) ; { Ss = [] } ).
statement(set(X, E)) --> [id(X), :=], expression(E).
statement(print(E)) --> [print], expression(E).
statement(while(A < B, Body)) --> [while], expression(A), [<], expression(B), [do], block(Body), [end].
:- table expression//1, product//1.
expression(A + B) --> expression(A), [+], product(B).
expression(A - B) --> expression(A), [-], product(B).
expression(E) --> product(E).
product(A * B) --> product(A), [*], factor(B).
product(E) --> factor(E).
factor(E) --> [num(E)] ; [id(E)] ; ['('], expression(E), [')'].

state(S), [S] --> [S].
state(Old, New), [New] --> [Old].
run([]) --> [].
run([S|Ss]) --> run(S), run(Ss).
run(set(X, E)) --> evaluate(E, V), state(Old, New), { put_assoc(X, Old, V, New) }.
run(print(E)) --> evaluate(E, V), { writeln(V) }.
run(while(A < B, Body)) --> evaluate(A, X), evaluate(B, Y), ( { X < Y } -> run(Body), run(while(A < B, Body)) ; [] ).
evaluate(E, V) --> state(S), { mapsubterms(looked_up(S), E, Closed), V is Closed }.
looked_up(S, X, V) :- atom(X), ( get_assoc(X, S, V) -> true ; existence_error(variable, X) ).
execute(Text, Values) :-
    string_codes(Text, Codes), phrase(tokens(Ts), Codes), phrase(block(B), Ts),
    empty_assoc(E), phrase(run(B), [E], [S]), assoc_to_list(S, Values).
%? execute("f := 1; i := 0; while i < 25 do i := i + 1; f := f * i end; print f - (2 - 1) - 1", Values).
%? execute("print y", Values).

:- op(200, yfx, $).
type(G, X, T) :- atom(X), !, memberchk(X:U, G), unify_with_occurs_check(T, U).
type(G, fun(X, B), (A -> R)) :- type([X:A|G], B, R).
type(G, F $ X, R) :- type(G, F, T), type(G, X, A), unify_with_occurs_check(T, (A -> R)).
%? type([], fun(f, fun(x, f$(f$x))), T).
%? type([], fun(x, x$x), T).

:- dynamic edge/2, path/2.
edge(a, b). edge(b, c).
path(X, X).
path(X, Z) :- edge(X, Y), \+ X == Z, path(Y, Z).
prove(true, true) :- !.
prove((A, B), (P, Q)) :- !, prove(A, P), prove(B, Q).
prove(G, builtin) :- predicate_property(G, built_in), !, call(G).
prove(G, (G :- P)) :- clause(G, B), prove(B, P).
%? prove(path(a, X), Proof).
%? prove(path(a, c), Proof), portray_clause(Proof).
%? clause(s(A, B, C), Body) ; clause(vp(A, _, B, C), Body) ; clause(evaluate(A, _, B, C), Body).

frequencies(Text, Top) :-
    string_lower(Text, Lower), split_string(Lower, " ", " .,!", Parts), exclude(==(""), Parts, Words),
    msort(Words, Sorted), clumped(Sorted, Counts), sort(2, @>=, Counts, Top).
title(Text, Title) :-
    atomic_list_concat(Words, ' ', Text),
    maplist([W, C]>>( sub_atom(W, 0, 1, After, F), upcase_atom(F, U), sub_atom(W, 1, After, 0, R), atom_concat(U, R, C) ), Words, Cs),
    atomic_list_concat(Cs, ' ', Title).
%? frequencies("The cat, the  hat. The end of a cat!", Top).
%? title('élan of prolog', T).

:- set_prolog_flag(double_quotes, chars).
seq([]) --> [].
seq([E|Es]) --> [E], seq(Es).
around(Before, After) :- phrase(( seq(Before), "an", seq(After) ), "banana").
:- set_prolog_flag(double_quotes, string).
%? around(Before, After).

:- use_module(library(strings)).
letter(To, Text) :-
    Text = {|string(To)||
           | Dear {To},
           |   {Greeting,hello}.
           |}.
%? letter(ann, Text).
%? listing(vp//2), listing(looked_up).

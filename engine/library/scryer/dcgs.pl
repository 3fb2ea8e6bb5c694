% Scryer Prolog's library(dcgs). Grammar rules and phrase/2,3 are built into the engine.
:- module(scryer_dcgs, [phrase/4, phrase/5, seq//1, seqq//1, (...)//0]).
:- meta_predicate phrase(3, ?, ?, ?), phrase(4, ?, ?, ?, ?).

phrase(Body, A, Input, Rest) :- extended(Body, [A], Whole), phrase(Whole, Input, Rest).
phrase(Body, A, B, Input, Rest) :- extended(Body, [A, B], Whole), phrase(Whole, Input, Rest).

extended(Qualified, More, Module:Whole) :-
    strip_module(Qualified, Module, Body),
    Body =.. Parts,
    append(Parts, More, AllParts),
    Whole =.. AllParts.

seq(Items, Input, Rest) :- append(Items, Rest, Input).

seqq([], Rest, Rest).
seqq([Items|More], Input, Rest) :- append(Items, Middle, Input), seqq(More, Middle, Rest).

...(Input, Rest) :- append(_, Rest, Input).

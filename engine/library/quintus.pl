% Predicates of Quintus and Edinburgh Prolog that SWI-Prolog loads by itself, and older textbooks use.
:- module(quintus,
          [ abs/2, acos/2, asin/2, atan/2, atan2/3, atom_char/2, ceiling/2, cos/2, date/1, display/2, displayq/1,
            fileerrors/2, floor/2, log/2, log10/2, pow/3, reconsult/1, round/2, sign/2, sin/2, skip_line/0,
            skip_line/1, sqrt/2, tan/2, unknown/2
          ]).
:- meta_predicate reconsult(:).

abs(X, Y) :- Y is abs(X).
acos(X, Y) :- Y is acos(X).
asin(X, Y) :- Y is asin(X).
atan(X, Y) :- Y is atan(X).
atan2(Y, X, Angle) :- Angle is atan(Y, X).
ceiling(X, Y) :- Y is ceiling(X).
cos(X, Y) :- Y is cos(X).
floor(X, Y) :- Y is floor(X).
log(X, Y) :- Y is log(X).
log10(X, Y) :- Y is log10(X).
pow(X, Y, Power) :- Power is X ** Y.
round(X, Y) :- Y is round(X).
sign(X, Y) :- Y is sign(X).
sin(X, Y) :- Y is sin(X).
sqrt(X, Y) :- Y is sqrt(X).
tan(X, Y) :- Y is tan(X).

atom_char(Character, Code) :- char_code(Character, Code).

date(date(Year, Month, Day)) :- get_time(Now), stamp_date_time(Now, date(Year, Month, Day, _, _, _, _, _, _), local).

display(Stream, Term) :- write_term(Stream, Term, [quoted(true), ignore_ops(true)]).
displayq(Term) :- write_term(Term, [quoted(true), ignore_ops(true)]).

fileerrors(Old, New) :- current_prolog_flag(fileerrors, Old), ( New == Old -> true ; '$unsupported'('fileerrors/2') ).

reconsult(File) :- consult(File).

skip_line :- skip(0'\n).
skip_line(Stream) :- skip(Stream, 0'\n).

unknown(Old, New) :-
    current_prolog_flag(unknown, Flag),
    ( Flag == error -> Old = trace ; Old = Flag ),
    ( New == trace -> set_prolog_flag(unknown, error) ; set_prolog_flag(unknown, New) ).

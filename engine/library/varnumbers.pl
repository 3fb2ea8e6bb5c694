% The inverse of numbervars/3.
:- module(varnumbers, [max_var_number/3, numbervars/1, varnumbers/2, varnumbers/3, varnumbers_names/3]).

numbervars(Term) :- numbervars(Term, 0, _).

varnumbers(Term, Copy) :- varnumbers(Term, 0, Copy).

varnumbers(Term, Least, Copy) :- foldsubterms(numbered(Least), Term, Copy, t, _).

numbered(Least, '$VAR'(Number), Variable, Seen0, Seen) :-
    must_be(integer, Number),
    Number >= Least,
    named('$VAR'(Number), Variable, Seen0, Seen).

named('$VAR'(Name), Variable, Seen0, Seen) :-
    ( get_assoc(Name, Seen0, Variable) -> Seen = Seen0 ; put_assoc(Name, Seen0, Variable, Seen) ).

varnumbers_names(Term, Copy, Bindings) :-
    foldsubterms(named, Term, Copy, t, Seen),
    assoc_to_list(Seen, Pairs),
    maplist(binding, Pairs, Bindings).

binding(Name-Variable, Name = Variable).

max_var_number(Term, Start, Max) :- foldsubterms(higher, Term, Start, Max).

higher('$VAR'(Number), SoFar, Max) :- integer(Number), Max is max(Number, SoFar).

% Scryer Prolog's library(clpz): the engine's integer constraints, and what joins them to library(reif).
:- module(scryer_clpz, [chain/2, clpz_t/2, nvalue/2]).
:- use_module(library(clpz), except([chain/2])).

chain(Relation, Variables) :- clpfd:chain(Variables, Relation).

clpz_t(Constraint, Truth) :- Constraint #<==> Bit, member(Truth-Bit, [false-0, true-1]).

% A value counts at the last place where it stands.
nvalue(Count, Variables) :- last_places(Variables, Bits), sum(Bits, #=, Count).

last_places([], []).
last_places([Variable|Later], [Bit|Bits]) :-
    foldl(and_differs(Variable), Later, 1, Differs),
    Bit #<==> Differs,
    last_places(Later, Bits).

and_differs(Variable, Other, Earlier, Earlier #/\ Variable #\= Other).

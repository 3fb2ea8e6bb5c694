% Scryer Prolog's library(between): ranges of integers.
:- module(scryer_between, [between/3, gen_int/1, gen_nat/1, numlist/2, numlist/3, repeat/1]).

between(Low, High, Integer) :- must_be(integer, Low), must_be(integer, High), system:between(Low, High, Integer).

gen_nat(Number) :- system:between(0, inf, Number).

gen_int(Integer) :- nonvar(Integer), !, must_be(integer, Integer).
gen_int(0).
gen_int(Integer) :- system:between(1, inf, Size), ( Integer = Size ; Integer is -Size ).

repeat(Times) :- between(1, Times, _).

numlist(High, List) :- integer(High), !, findall(N, between(1, High, N), List).
numlist(High, List) :- List = [_|_], length(List, High), numlist(High, List).

% With a bound unknown, the list must say what it is. Scryer would enumerate pairs of bounds.
numlist(Low, High, List) :- integer(Low), integer(High), !, findall(N, between(Low, High, N), List).
numlist(Low, High, List) :-
    List = [Low|_],
    length(List, Length),
    ( integer(High) -> Low is High - Length + 1 ; gen_int(Low), High is Low + Length - 1 ),
    numlist(Low, High, List).

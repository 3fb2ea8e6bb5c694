% The part of Scryer Prolog's library(random) that SWI-Prolog lacks.
:- module(scryer_random, [random_integer/3]).

random_integer(Low, Beyond, Integer) :- High is Beyond - 1, random_between(Low, High, Integer).

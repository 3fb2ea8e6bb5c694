% plint: dialect=scryer
:- use_module(library(reif)).
:- use_module(library(lists)).

vowel_t(C, T) :- memberd_t(C, "aeiou", T).

%?- tfilter(vowel_t, "education", Vs).
%= Vs = "euaio".
%?- tpartition(vowel_t, "prolog", Vs, Others).
%= Vs = "oo", Others = "prlg".
%?- tfilter(=(a), [X, b], [a]).
%= X = a.
%?- tmember(=(2), [1, 2, 2]).
%= true.

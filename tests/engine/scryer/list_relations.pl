% plint: dialect=scryer
:- use_module(library(lists)).

rotated([X|Xs], Ys) :- append(Xs, [X], Ys).

%?- rotated("abc", Cs).
%= Cs = "bca".
%?- append(Front, Back, "ab").
%= Front = [], Back = "ab" ; Front = "a", Back = "b" ; Front = "ab", Back = [].
%?- once(reverse(Cs, "abc")).
%= Cs = "cba".
%?- nth0(I, "aba", a).
%= I = 0 ; I = 2.
%?- nth1(2, "abc", E, Rest).
%= E = b, Rest = "ac".
%?- select(X, "ab", Rest).
%= X = a, Rest = "b" ; X = b, Rest = "a".

% plint: dialect=scryer
:- use_module(library(dif)).
:- use_module(library(lists)).

houses(Hs) :-
    Hs = [h(C1, _), h(C2, _), h(C3, _)], permutation([red, green, blue], [C1, C2, C3]),
    member(h(red, cat), Hs), Hs = [h(_, dog)|_], dif(C2, red), dif(C1, blue), member(h(blue, fish), Hs).

% Trealla differs: it has no permutation/2.
%?- houses(Hs).
%= Hs = [h(green,dog),h(blue,fish),h(red,cat)].

:- use_module(library(dcgs)).
:- use_module(library(lists)).
:- use_module(library(dif)).

lines([]) --> [].
lines([L|Ls]) --> line(L), lines(Ls).
line([]) --> "\n".
line([C|Cs]) --> [C], { dif(C, '\n') }, line(Cs).

%?- phrase(lines(Ls), "ab\n\ncd\n").
%= Ls = ["ab",[],"cd"].
%?- phrase(lines(Ls), "one\ntwo\n"), maplist(length, Ls, Ns).
%= Ls = ["one","two"], Ns = [3,3].

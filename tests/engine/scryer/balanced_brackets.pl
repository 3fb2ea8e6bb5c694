:- use_module(library(dcgs)).
:- use_module(library(lists)).

balanced --> [] | "(", balanced, ")", balanced.

%?- length(Cs, 6), phrase(balanced, Cs).
%= Cs = "()()()" ; Cs = "()(())" ; Cs = "(())()" ; Cs = "(()())" ; Cs = "((()))".
%?- phrase(balanced, "(()").
%= false.

:- use_module(library(dcgs)).
:- use_module(library(format)).

text(Template, Arguments, Cs) :- phrase(format_(Template, Arguments), Cs).

%?- text("~q and ~w", ['A b', 'A b'], Cs).
%= Cs = "'A b' and A b".
%?- text("~w", [f(1+2, [1, 2])], Cs).
%= Cs = "f(1+2,[1,2])".
%?- text("<~s>", [""], Cs).
%= Cs = "<>".
%?- text("", [], Cs).
%= Cs = [].
%?- format("~s~n", ["printed"]).
%= true.

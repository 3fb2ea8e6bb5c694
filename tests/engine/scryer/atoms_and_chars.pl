% plint: dialect=scryer
:- use_module(library(lists)).

joined(Atoms, Atom) :- maplist(atom_chars, Atoms, Parts), append(Parts, Cs), atom_chars(Atom, Cs).

%?- joined([foo, bar], A).
%= A = foobar.
%?- atom_chars(hello, Cs).
%= Cs = "hello".
%?- "abc" = [H|T].
%= H = a, T = "bc".
%?- number_chars(N, " 12").
%= N = 12.
% Trealla differs: it misses a match that overlaps another.
%?- sub_atom(banana, B, _, _, ana).
%= B = 1 ; B = 3.
%?- atom_length(f(x), N).
%= error(type_error(atom,f(x))).
%?- "a" =.. Parts.
%= Parts = ['.',a,[]].

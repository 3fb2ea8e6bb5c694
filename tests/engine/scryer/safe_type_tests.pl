:- use_module(library(si)).

kind(X, K) :- ( integer_si(X) -> K = integer ; atom_si(X) -> K = atom ; list_si(X) -> K = list ; K = other ).

%?- kind(3, K).
%= K = integer.
%?- kind([], K).
%= K = atom.
%?- kind("ab", K).
%= K = list.
%?- kind(f(_), K).
%= K = other.
%?- kind(_, K).
%= error(instantiation_error).
%?- kind([a|_], K).
%= error(instantiation_error).
%?- chars_si("ab").
%= true.
%?- dif_si(a, b).
%= true.
%?- dif_si(a, _).
%= error(instantiation_error).

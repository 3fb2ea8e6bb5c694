% plint: dialect=scryer
:- use_module(library(error)).

area(W, H, A) :- must_be(integer, W), must_be(integer, H), can_be(integer, A), A is W * H.

%?- area(2, 3, A).
%= A = 6.
%?- area(_, 3, A).
%= error(instantiation_error).
% Trealla differs: its must_be/2 and can_be/2 let these through.
%?- area(a, 3, A).
%= error(type_error(integer, a)).
% Trealla differs: its must_be/2 and can_be/2 let these through.
%?- area(2, 3, six).
%= error(type_error(integer, six)).
% Trealla differs: its must_be/2 and can_be/2 let these through.
%?- must_be(list, [a|_]).
%= error(instantiation_error).

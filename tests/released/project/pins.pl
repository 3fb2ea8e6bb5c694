:- use_module(library(clpfd)).

manages(ceo, cto).
manages(cto, dev).

above(X, Y) :- manages(X, Y).
above(X, Z) :- manages(X, Y), above(Y, Z).

nat(0).
nat(s(N)) :- nat(N).

% plint: ignore[left-recursion, no-base-case]
spin :- spin.

%? above(ceo, X).
%= X = cto ; X = dev.
%? above(ceo, dev).
%= true.
%? above(dev, _).
%= false.
%? nat(N).
%= N = 0 ;
%= N = s(0) ;
%= N = s(s(0)) ;
%= N = s(s(s(0))) ;
%= N = s(s(s(s(0)))) ;
%= N = s(s(s(s(s(0))))) ;
%= N = s(s(s(s(s(s(0)))))) ;
%= N = s(s(s(s(s(s(s(0))))))) ;
%= N = s(s(s(s(s(s(s(s(0)))))))) ;
%= N = s(s(s(s(s(s(s(s(s(0))))))))) ;
%= ...
%? X is foo + 1.
%= error(type_error(evaluable, foo/0)).
%? atom_length(_, N).
%= error(instantiation_error).
%? throw(oops(1)).
%= throw(oops(1)).
%? spin.
%= loops.
%? length(List, 2).
%= List = [_, _].
%? X = Y.
%= X = Y.
%? X = "text", Y = 'two words', Z = 0'a, F is 1/3.0, B is 2**80.
%= X = "text", Y = 'two words', Z = 97, F = 0.3333333333333333, B = 1208925819614629174706176.
%? X = f(X).
%= X = f(X).
%? X = [a-1|T], Y = (p :- q, \+ r).
%= X = [a-1|T], Y = (p:-q, \+r).
%? X #> 1, X #< 5.
%= X in 2..4.
%? dif(X, a).
%= dif(X, a).
%? numlist(1, 60, Numbers).
%= Numbers = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60].
%?- findall(_X, above(_X, dev), _Xs),
%    length(_Xs, Count).
%= Count = 2.

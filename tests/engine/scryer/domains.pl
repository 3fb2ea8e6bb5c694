:- use_module(library(clpz)).

bounds(X, Low, High, Size) :- fd_inf(X, Low), fd_sup(X, High), fd_size(X, Size).

%?- _X in 1..10, _X #> 4, _X #\= 7, bounds(_X, Low, High, Size), fd_dom(_X, Domain), _X = Low.
%= Low = 5, High = 10, Size = 5, Domain = 5..6\/8..10.
%?- zcompare(_Order, 2, 5), Orders = [_Order].
%= Orders = "<".
%?- X #= 3 #<==> B, X = 4.
%= X = 4, B = 0.
%?- X #= a.
%= error(domain_error(clpz_expression,a)).
% Trealla differs: its element/3 raises a type error.
%?- element(I, [5, 7, 5], 5), label([I]).
%= I = 1 ; I = 3.

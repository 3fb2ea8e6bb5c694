% First exercises, with the mistakes that students make.
parent(tom, bob). parent(tom, liz). parent(bob, ann). parent(bob, pat). parent(pat, jim).
male(tom). male(bob). male(jim).
female(liz). female(ann). female(pat).
sibling(X, Y) :- parent(P, X), parent(P, Y), X \= Y.
early_sibling(X, Y) :- X \= Y, parent(P, X), parent(P, Y).
ancestor(X, Y) :- parent(X, Y).
ancestor(X, Z) :- parent(X, Y), ancestor(Y, Z).
childless(X) :- \+ parent(X, _).
%? sibling(X, Y).
%? early_sibling(X, Y).
%? ancestor(tom, Who).
%? childless(X).
%? setof(P-Cs, setof(C, parent(P, C), Cs), L).
%? bagof(C, parent(P, C), Cs).
%? aggregate_all(max(N-P), aggregate(count, C^parent(P, C), N), Max).
%? aggregate_all(count, C^parent(_, C), N).
%? mother(X, Y).

% The program's own list predicates, which the libraries must not see.
append([], L, L).
append([H|T], L, [H|R]) :- append(T, L, R).
member(X, [X|_]) :- write(found).
member(X, [_|T]) :- member(X, T).
last([X], X).
last([_|T], X) :- last(T, X).
sum_list([], nothing).
%? member(X, [1, 2]).
%? subtract([1, 2, 3], [2], L), sumlist([1, 2], S), aggregate(sum(X), between(1, 3, X), T).
%? last(L, a).
%? lists:member(X, [1, 2]).

fact(0, 1).
fact(N, F) :- N > 0, M is N - 1, fact(M, G), F is N * G.
bad_length([], 0).
bad_length([_|T], N) :- N is M + 1, bad_length(T, M).
symbolic_length([], 0).
symbolic_length([_|T], N) :- symbolic_length(T, M), N = M + 1.
average(L, A) :- foldl([X, S0, S]>>(S is S0 + X), L, 0, Sum), length(L, N), A is Sum / N.
max(X, Y, X) :- X >= Y, !.
max(_, Y, Y).
%? fact(25, F).
%? fact(N, 120).
%? bad_length([a], N).
%? symbolic_length([a, b], N).
%? average([1, 2, 4], A) ; average([2, 4], A) ; average([], A).
%? max(3, 1, 1).

plus(0, N, N, peano).
plus(s(M), N, s(S), peano) :- plus(M, N, S, peano).
times(0, _, 0).
times(s(M), N, P) :- times(M, N, Q), plus(Q, N, P, peano).
%? times(s(s(0)), s(s(s(0))), P).
%? plus(X, Y, s(s(0)), _).

hanoi(0, _, _, _) :- !.
hanoi(N, From, To, Via) :-
    M is N - 1,
    hanoi(M, From, Via, To),
    format("Move disc ~d from ~a to ~w~n", [N, From, To]),
    hanoi(M, Via, To, From).
%? hanoi(3, left, right, middle).

encode([], []).
encode([X|Xs], [N-X|Runs]) :- same(X, Xs, Rest, 1, N), encode(Rest, Runs).
same(X, [Y|Ys], Rest, N0, N) :- X == Y, !, N1 is N0 + 1, same(X, Ys, Rest, N1, N).
same(_, Rest, Rest, N, N).
subset_of([], []).
subset_of([X|Xs], [X|Ys]) :- subset_of(Xs, Ys).
subset_of([_|Xs], Ys) :- subset_of(Xs, Ys).
palindrome(Text) :- downcase_atom(Text, Lower), atom_chars(Lower, Cs), include([C]>>char_type(C, alpha), Cs, Ls), reverse(Ls, Ls).
caesar(Shift, Plain, Secret) :- string_codes(Plain, Cs), maplist(shifted(Shift), Cs, Ds), string_codes(Secret, Ds).
shifted(Shift, C, D) :- ( between(0'a, 0'z, C) -> D is (C - 0'a + Shift) mod 26 + 0'a ; D = C ).
%? encode([a, a, b, X, X, Y], Runs).
%? subset_of([a, b, c], S).
%? palindrome('A man, a plan, a canal: Panama').
%? caesar(-3, "hello, world", S).

insert(X, nil, t(nil, X, nil)).
insert(X, t(L, Y, R), t(L1, Y, R)) :- X @< Y, insert(X, L, L1).
insert(X, t(L, Y, R), t(L, Y, R1)) :- X @> Y, insert(X, R, R1).
insert(X, t(L, X, R), t(L, X, R)).
show(nil, _).
show(t(L, X, R), Depth) :- Deeper is Depth + 2, show(R, Deeper), tab(Depth), print(X), nl, show(L, Deeper).
%? foldl(insert, [5, 2, 8, 'B', 2, 1.5, "s"], nil, T), show(T, 0).

:- dynamic fib_known/2, counter/1.
fib(N, N) :- N < 2, !.
fib(N, F) :- fib_known(N, F), !.
fib(N, F) :- A is N - 1, B is N - 2, fib(A, FA), fib(B, FB), F is FA + FB, assertz(fib_known(N, F)).
counter(0).
next(N) :- retract(counter(M)), N is M + 1, assertz(counter(N)).
%? fib(300, F), aggregate_all(count, fib_known(_, _), Known).
%? repeat, next(N), N >= 1000, !.
%? assertz(parent(a, b)).
%? listing(encode), listing(same/5), listing(shifted), listing(show).

table_of(N) :-
    forall(between(1, N, R), ( forall(between(1, N, C), ( P is R * C, format("~t~d~4+", [P]) )), nl )).
receipt(Items) :-
    forall(lists:member(Name-Price, Items), format("~w~`.t~20|~t~2f~8+~n", [Name, Price])),
    format("~`-t~28|~n").
%? table_of(4).
%? receipt([tea-2, "green jam"-3.456]).

newton(X, Root) :- newton(X, 1.0, Root).
newton(X, G, G) :- abs(G * G - X) < 1.0e-12, !.
newton(X, G, Root) :- H is (G + X / G) / 2, newton(X, H, Root).
collatz(1, 0) :- !.
collatz(N, S) :- ( N mod 2 =:= 0 -> M is N // 2 ; M is 3 * N + 1 ), collatz(M, T), S is T + 1.
%? newton(2, R).
%? aggregate_all(max(S, N), ( between(1, 300, N), collatz(N, S) ), Best).
%? aggregate_all(sum(1 rdiv N), between(1, 10, N), H).

row([0, 0]).
marked(A, B) :- row(A), row(B), setarg(1, A, x).
%? marked(A, B).

% Built-ins that a program may redefine, and some that it may not.
succ(X, s(X)).
ignore(_) :- write(mine).
writeln(X) :- write(own(X)).
length(_, mine).
atom(mine).
%? succ(0, X), ignore(fail), writeln(a), length([], N), \+ atom(1).
%? forall(between(1, 4000, N), ( succ(N, s(N)), with_output_to(string("mine"), ignore(true)) )).

% Small loops over the built-ins that ordinary programs lean on. Each clause of work/1 is one row of benchmarks/engine.py.
:- dynamic fact/2, counter/1, rule/1.
:- table reach/2, shortest(_, _, min).

work(assert_retract) :-
    forall(between(1, 2000, N), ( K is N mod 97, assertz(fact(N, k(K))) )),
    forall(between(1, 2000, N), retract(fact(N, _))).
work(counter) :-
    retractall(counter(_)), assertz(counter(0)),
    forall(between(1, 2000, _), ( retract(counter(N)), M is N + 1, asserta(counter(M)) )).
work(assert_rules) :-
    forall(between(1, 500, N), assertz((rule(X) :- X > N, X < 2 * N))),
    findall(x, rule(300), _), retractall(rule(_)).
work(globals) :-
    nb_setval(n, 0), forall(between(1, 2000, _), ( nb_getval(n, N), M is N + 1, nb_setval(n, M) )).
work(setarg) :-
    functor(T, t, 100), numlist(1, 100, Ns), forall(between(1, 20, _), maplist(put(T), Ns)),
    C = count(0), forall(between(1, 1000, _), ( arg(1, C, N), M is N + 1, nb_setarg(1, C, M) )).
work(inspection) :-
    forall(between(1, 1000, N),
           ( T = f(N, g(_, a), [x]), functor(T, F, A), functor(U, F, A), arg(2, T, G), G =.. L, _ =.. L, copy_term(T, U) )).
work(findall) :-
    forall(between(1, 100, _), ( G = (between(1, 30, X), X > 3), findall(X-a, G, L), length(L, _) )).
work(bagof) :-
    forall(between(1, 20, _), forall(setof(X, pair(X, _K), _), true)),
    forall(between(1, 20, _), bagof(X, K^pair(X, K), _)).
work(aggregate) :-
    forall(between(1, 20, _), ( aggregate_all(count, pair(_, _), _), aggregate_all(max(X), pair(X, _), _) )).
work(sort) :-
    findall(K-X, ( between(1, 2000, X), K is X * 7919 mod 1009 ), L),
    sort(L, _), keysort(L, _), pairs_keys(L, Ks), msort(Ks, _), predsort(compare, Ks, _).
work(atoms) :-
    forall(between(1, 1000, _),
           ( atom_codes(hello, Cs), atom_codes(A, [0'x|Cs]), atom_chars(A, _), atom_length(A, _), atom_concat(A, s, _) )).
work(text) :-
    forall(between(1, 300, N),
           ( number_codes(N, Cs), number_codes(_, Cs), atomic_list_concat([a, N], A), sub_atom(A, 0, 1, _, _) )).
work(lists) :-
    numlist(1, 200, L),
    forall(between(1, 20, N), ( nth1(N, L, _), append(_, [_], L), reverse(L, R), sum_list(R, _), memberchk(150, L) )).
work(closures) :-
    numlist(1, 1000, L), maplist(succ, L, M), foldl([X, A, B]>>(B is A + X), M, 0, _), include(<(500), L, _).
work(assoc) :-
    numlist(1, 500, L), empty_assoc(E), foldl(put_key, L, E, A), forall(member(K, L), get_assoc(K, A, _)).
work(grammar) :-
    findall(C, ( between(1, 20, _), member(C, `12+345`) ), Cs), forall(between(1, 50, _), once(phrase(sum, Cs))).
work(exceptions) :-
    forall(between(1, 1000, N), catch(( N mod 2 =:= 0 -> throw(even(N)) ; true ), even(_), true)).
work(big_integers) :- numlist(1, 500, L), foldl(times, L, 1, F), digit_sum(F, 0, _).
work(floats) :- numlist(1, 2000, L), foldl(orbit, L, 0.5, _).
work(tabling) :- abolish_all_tables, forall(reach(_, _), true), forall(shortest(0, _, _), true).
work(coroutines) :- forall(between(1, 300, N), ( dif(X, 0), freeze(X, Y = X), X = N, Y == N )).

put(T, N) :- setarg(N, T, x), setarg(N, T, N).
pair(X, K) :- between(1, 100, X), K is X mod 5.
put_key(K, A, B) :- put_assoc(K, A, v, B).
sum --> digits, ( "+" -> sum ; [] ).
digits --> [C], { C >= 0'0, C =< 0'9 }, ( digits -> [] ; [] ).
times(X, A, B) :- B is A * X.
digit_sum(0, S, S) :- !.
digit_sum(N, A, S) :- B is A + N mod 10, M is N // 10, digit_sum(M, B, S).
orbit(N, X, Y) :- Y is 3.7 * X * (1 - X) + sin(N) / 1.0e6 + exp(-N) / 1.0e6.
edge(X, Y) :- between(0, 39, X), ( Y is (X + 1) mod 40 ; Y is (X * 7 + 3) mod 40 ).
reach(X, Y) :- edge(X, Y).
reach(X, Z) :- reach(X, Y), edge(Y, Z).
shortest(X, Y, 1) :- edge(X, Y).
shortest(X, Z, N) :- shortest(X, Y, M), edge(Y, Z), N is M + 1.

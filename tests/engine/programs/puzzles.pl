% Searches in state spaces, and generate and test.
opposite(w, e).
opposite(e, w).
cross(s(F, F, G, C), wolf, s(T, T, G, C)) :- opposite(F, T).
cross(s(F, W, F, C), goat, s(T, W, T, C)) :- opposite(F, T).
cross(s(F, W, G, F), cabbage, s(T, W, G, T)) :- opposite(F, T).
cross(s(F, W, G, C), nothing, s(T, W, G, C)) :- opposite(F, T).
safe(s(F, W, G, C)) :- ( F == G -> true ; W \== G, C \== G ).
ferry(s(e, e, e, e), _, []).
ferry(State, Seen, [Move|Moves]) :- cross(State, Move, Next), safe(Next), not(member(Next, Seen)), ferry(Next, [Next|Seen], Moves).
%? ferry(s(w, w, w, w), [s(w, w, w, w)], Moves).
%? length(Moves, _), ferry(s(w, w, w, w), [], Moves), !.

pour(_-B, 4-B).
pour(A-_, A-3).
pour(_-B, 0-B).
pour(A-_, A-0).
pour(A-B, C-D) :- T is min(A, 3 - B), C is A - T, D is B + T.
pour(A-B, C-D) :- T is min(B, 4 - A), C is A + T, D is B - T.
breadth_first([[Goal|Path]|_], _, Goal, Steps) :- !, reverse([Goal|Path], Steps).
breadth_first([[State|Path]|Queue], Seen, Goal, Steps) :-
    findall(Next, ( pour(State, Next), \+ ord_memberchk(Next, Seen) ), Found),
    sort(Found, New),
    ord_union(Seen, New, More),
    findall([Next, State|Path], member(Next, New), Longer),
    append(Queue, Longer, Later),
    breadth_first(Later, More, Goal, Steps).
%? breadth_first([[0-0]], [0-0], 2-_, Steps).

road(a, b, 7). road(a, c, 9). road(a, f, 14). road(b, c, 10). road(b, d, 15).
road(c, d, 11). road(c, f, 2). road(d, e, 6). road(e, f, 9).
way(X, Y, D) :- road(X, Y, D) ; road(Y, X, D).
dijkstra(From, Distances) :- singleton_heap(Heap, 0, From), empty_assoc(None), settle(Heap, None, All), assoc_to_list(All, Distances).
settle(Heap, Done, All) :-
    (   get_from_heap(Heap, D, Town, Rest)
    ->  (   get_assoc(Town, Done, _)
        ->  settle(Rest, Done, All)
        ;   put_assoc(Town, Done, D, More),
            findall(E-Next, ( way(Town, Next, W), E is D + W ), Pairs),
            foldl([P-T, H0, H]>>add_to_heap(H0, P, T, H), Pairs, Rest, Larger),
            settle(Larger, More, All)
        )
    ;   All = Done
    ).
%? dijkstra(a, Distances).

:- table shortest(_, _, min), route(_, _, lattice(shorter/3)), ways/2.
shortest(X, Y, D) :- way(X, Y, D).
shortest(X, Y, D) :- shortest(X, Z, D1), way(Z, Y, D2), D is D1 + D2.
shorter(P, Q, R) :- length(P, M), length(Q, N), ( M-P @=< N-Q -> R = P ; R = Q ).
route(X, Y, [X, Y]) :- road(X, Y, _).
route(X, Y, [X|P]) :- road(X, Z, _), route(Z, Y, P).
ways(0, 1) :- !.
ways(N, W) :- aggregate_all(sum(V), ( member(Step, [1, 2, 3]), M is N - Step, M >= 0, ways(M, V) ), W).
%? setof(Y-D, shortest(a, Y, D), L).
%? route(a, f, P).
%? ways(80, W).

:- table knapsack(+, +, max), distance/3.
knapsack(_, _, 0).
knapsack([_|Items], Room, Value) :- knapsack(Items, Room, Value).
knapsack([W-V|Items], Room, Value) :- Left is Room - W, Left >= 0, knapsack(Items, Left, Rest), Value is V + Rest.
distance([], Ys, N) :- !, length(Ys, N).
distance(Xs, [], N) :- !, length(Xs, N).
distance([X|Xs], [Y|Ys], N) :-
    distance(Xs, Ys, A), distance(Xs, [Y|Ys], B), distance([X|Xs], Ys, C),
    ( X == Y -> N = A ; N is 1 + min(A, min(B, C)) ).
%? knapsack([12-4, 2-2, 1-2, 1-1, 4-10], 15, Value).
%? distance(`intention`, `execution`, N).

:- table wins/1.
wins(X) :- move(X, Y), tnot(wins(Y)).
move(a, b). move(b, a). move(b, c). move(c, d). move(e, e).
%? member(X, [a, b, c, d, e]), call_delays(wins(X), _D), ( _D == true -> T = true ; T = undefined ), print(X-T), fail.

colouring([A, B, C, D]) :- maplist(dif(A), [B, C, D]), dif(B, C), dif(C, D), maplist([X]>>member(X, [r, g, b]), [A, B, C, D]).
magic([A, B, C, D, E, F, G, H, I]) :-
    numlist(1, 9, Ns), foldl(select, [A, B, C], Ns, R1), A + B + C =:= 15,
    foldl(select, [D, G], R1, R2), A + D + G =:= 15, select(E, R2, R3), C + E + G =:= 15,
    permutation(R3, [F, H, I]), forall(member(S, [D + E + F, B + E + H, A + E + I]), S =:= 15).
make(Numbers, Target, Expression) :- combine(Numbers, Expression), catch(Target =:= Expression, error(evaluation_error(_), _), fail).
combine([N], N).
combine(Ns, E) :- append([A|As], [B|Bs], Ns), combine([A|As], L), combine([B|Bs], R), member(Op, [+, -, *, /]), E =.. [Op, L, R].
%? colouring(Colours).
%? magic(Square).
%? make([8, 3, 3, 2], 24, E) ; make([4, 4, 4, 4], 7, E).

sieve(N, Primes) :-
    functor(Marks, marks, N),
    forall(( between(2, N, P), arg(P, Marks, M), var(M), Most is N // P, between(P, Most, K) ), ( I is P * K, nb_setarg(I, Marks, no) )),
    findall(P, ( arg(P, Marks, M), var(M), P > 1 ), Primes).
naturals(N, List) :- freeze(List, ( List = [N|Rest], M is N + 1, naturals(M, Rest) )).
%? sieve(500, Primes).
%? naturals(1, _L), length(Front, 4), append(Front, _, _L), print(Front), fail.

:- op(700, xfx, ==>), op(200, fy, ~), op(400, yfx, and), op(500, yfx, or).
value(V, V) :- memberchk(V, [t, f]).
value(~A, V) :- value(A, t) -> V = f ; V = t.
value(A and B, V) :- value(~(~A or ~B), V).
value(A or B, V) :- value(A, t) -> V = t ; value(B, V).
value(A ==> B, V) :- value(~A or B, V).
truth_table(F) :- term_variables(F, Vs), forall(maplist([V]>>member(V, [t, f]), Vs), ( value(F, R), writeq(F : R), nl )).
%? truth_table(~(A and B) ==> ~A or ~ ~B).

:- table climb/1, seen/1, total(_, sum), earliest(_, first).
climb(X) :- climb(Y), Y < 3, !, X is Y + 1.
climb(0).
seen(X) :- member(X, [1, 2]), write(X).
total(a, 1). total(a, 2).
earliest(a, 1). earliest(a, 2).
%? setof(X, climb(X), L).
%? setof(X, seen(X), L), seen(1).
%? total(a, Sum), earliest(a, First).
%? shortest(a, b, 7).

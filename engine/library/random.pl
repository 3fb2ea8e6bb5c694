% Random numbers and choices. Every query starts from the same seed, so a hint holds still.
:- module(random,
          [ getrand/1, maybe/0, maybe/1, maybe/2, random/1, random/3, random_between/3, random_member/2,
            random_numlist/4, random_perm2/4, random_permutation/2, random_select/3, random_subseq/3, randseq/3,
            randset/3, setrand/1
          ]).

random(X) :- X is random_float.

random_between(Low, High, X) :-
    must_be(integer, Low),
    must_be(integer, High),
    Low =< High,
    X is Low + random(High - Low + 1).

random(Low, High, X) :-
    must_be(number, Low),
    must_be(number, High),
    ( integer(Low), integer(High) -> X is Low + random(High - Low) ; X is Low + (High - Low) * random_float ).

getrand(State) :- random_property(state(State)).
setrand(State) :- set_random(state(State)).

maybe :- random(2) =:= 0.
maybe(Chance) :- must_be(between(0.0, 1.0), Chance), random_float < Chance.
maybe(Some, All) :-
    (   integer(Some), integer(All), between(0, All, Some)
    ->  random(All) < Some
    ;   must_be(nonneg, Some),
        must_be(nonneg, All),
        domain_error(not_less_than_zero, All-Some)
    ).

random_perm2(A, B, X, Y) :- ( maybe -> X-Y = A-B ; X-Y = B-A ).

random_member(X, List) :-
    must_be(list, List),
    length(List, Count),
    random_between(1, Count, Index),
    nth1(Index, List, X).

random_select(X, List, Others) :-
    (   is_list(List)
    ->  length(List, Count)
    ;   must_be(list, Others),
        length([X|Others], Count)
    ),
    random_between(1, Count, Index),
    nth1(Index, List, X, Others).

random_subseq([], [], []).
random_subseq([X|Xs], Chosen, Others) :-
    ( maybe -> Chosen = [X|Ys], Others = Zs ; Chosen = Ys, Others = [X|Zs] ),
    random_subseq(Xs, Ys, Zs).

random_numlist(Chance, Low, High, Numbers) :-
    findall(Number, ( between(Low, High, Number), maybe(Chance) ), Numbers).

random_permutation(Xs, Ys) :-
    (   \+ is_list(Xs), is_list(Ys)
    ->  shuffle(Ys, Xs)
    ;   must_be(list, Xs),
        shuffle(Xs, Ys)
    ).

shuffle(Items, Shuffled) :-
    map_list_to_pairs(lot, Items, Drawn),
    keysort(Drawn, Sorted),
    pairs_values(Sorted, Shuffled).

lot(_, Lot) :- Lot is random_float.

randseq(Count, Max, Numbers) :- randset(Count, Max, Set), shuffle(Set, Numbers).

% Floyd's sampling: one draw for each element, however large Max is.
randset(Count, Max, Set) :-
    must_be(nonneg, Count),
    Count =< Max,
    First is Max - Count + 1,
    findall(Limit, between(First, Max, Limit), Limits),
    foldl(draw, Limits, t, Drawn),
    assoc_to_keys(Drawn, Set).

draw(Limit, Before, After) :-
    random_between(1, Limit, Number),
    ( get_assoc(Number, Before, _) -> New = Limit ; New = Number ),
    put_assoc(New, Before, true, After).

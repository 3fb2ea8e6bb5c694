% Sets of terms, up to the names of their variables, that backtracking leaves alone: nb_set(Buckets, Size).
:- module(nb_set, [add_nb_set/2, add_nb_set/3, empty_nb_set/1, gen_nb_set/2, nb_set_to_list/2, size_nb_set/2]).

empty_nb_set(Set) :- ( var(Set) -> duplicate_term(nb_set(buckets([]), 0), Set) ; size_nb_set(Set, 0) ).

size_nb_set(nb_set(_, Size), Size).

add_nb_set(Term, Set) :- add_nb_set(Term, Set, _).

add_nb_set(Term, Set, IsNew) :-
    arg(1, Set, Buckets),
    bucket(Term, Buckets, Index, Members),
    (   member(Member, Members), Member =@= Term
    ->  IsNew = false
    ;   IsNew = true,
        duplicate_term(Term, Copy),
        link_cell(Index, Buckets, Copy, Members),
        grow(Set)
    ).

bucket(Term, Buckets, Index, Members) :-
    '$variant_number'(Term, Hash),
    functor(Buckets, _, Count),
    Index is Hash mod Count + 1,
    arg(Index, Buckets, Members).

% The cell is made by nb_setarg/3 and filled by nb_linkarg/3, so no binding in it can be undone.
link_cell(Index, Buckets, Term, Members) :-
    nb_setarg(Index, Buckets, [x]),
    arg(Index, Buckets, Cell),
    nb_linkarg(1, Cell, Term),
    nb_linkarg(2, Cell, Members).

grow(Set) :-
    Set = nb_set(Buckets, Size),
    Larger is Size + 1,
    nb_setarg(2, Set, Larger),
    functor(Buckets, _, Count),
    (   Larger =< Count
    ->  true
    ;   members(Set, Members),
        Wider is Count * 4,
        findall([], between(1, Wider, _), Empties),
        Blank =.. [buckets|Empties],
        nb_setarg(1, Set, Blank),
        arg(1, Set, Fresh),
        forall(( member(Member, Members), bucket(Member, Fresh, Index, Others) ),
               link_cell(Index, Fresh, Member, Others))
    ).

members(nb_set(Buckets, _), Members) :- Buckets =.. [_|Lists], append(Lists, Members).

nb_set_to_list(Set, List) :- members(Set, Members), sort(Members, List).

gen_nb_set(Set, Term) :- nb_set_to_list(Set, List), member(Term, List).

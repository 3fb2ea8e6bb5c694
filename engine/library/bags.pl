% A goal's answers, so many at a time.
:- module('$bags', [findnsols/4, findnsols/5]).
:- meta_predicate findnsols(+, ?, 0, -), findnsols(+, ?, 0, -, ?).

findnsols(Size, Template, Goal, Chunk) :- findnsols(Size, Template, Goal, Chunk, []).

findnsols(Size, Template, Goal, Chunk, Tail) :-
    ( nonvar(Size), Size = count(Most) -> true ; Most = Size ),
    must_be(nonneg, Most),
    copy_term(Template-Goal, Answer-Search),
    ( Most =:= 0 -> Latest = [] ; chunk(Most, Answer, Search, Latest) ),
    reverse(Latest, Answers),
    append(Answers, Tail, Chunk).

% The state holds the size and the answers, latest first, of the chunk that is filling up.
chunk(Most, Answer, Search, Latest) :-
    duplicate_term(state(0, []), State),
    (   call_cleanup(Search, Exhausted = true),
        State = state(Count, Earlier),
        nb_setarg(2, State, [Answer]),
        arg(2, State, Latest),
        nb_linkarg(2, Latest, Earlier),
        Next is Count + 1,
        nb_setarg(1, State, Next),
        (   Exhausted == true
        ->  !
        ;   Next =:= Most,
            nb_setarg(1, State, 0),
            nb_setarg(2, State, [])
        )
    ;   arg(2, State, Latest)
    ).

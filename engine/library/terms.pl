% Compares terms by their shape, and maps over their parts.
:- module(terms,
          [ foldsubterms/4, foldsubterms/5, mapargs/3, mapsubterms/3, mapsubterms_var/3, same_functor/2,
            same_functor/3, same_functor/4, subsumes/2, subsumes_chk/2, term_subsumer/3, variant/2
          ]).
:- meta_predicate
    foldsubterms(3, +, +, -), foldsubterms(4, +, ?, +, -), mapargs(2, ?, ?), mapsubterms(2, +, -),
    mapsubterms_var(2, +, -).

variant(X, Y) :- X =@= Y.
subsumes_chk(General, Specific) :- subsumes_term(General, Specific).
subsumes(General, Specific) :- subsumes_term(General, Specific), General = Specific.

same_functor(X, Y) :- same_functor(X, Y, _, _).
same_functor(X, Y, Arity) :- same_functor(X, Y, _, Arity).
same_functor(X, Y, Name, Arity) :-
    ( nonvar(Y) -> functor(Y, Name, Arity, Kind) ; true ),
    functor(X, Name, Arity, Kind),
    functor(Y, Name, Arity, Kind).

mapargs(Goal, Old, New) :-
    same_functor(Old, New),
    compound_name_arguments(Old, _, Olds),
    compound_name_arguments(New, _, News),
    maplist(Goal, Olds, News).

mapsubterms(Goal, Old, New) :- foldsubterms(stateless(Goal), Old, New, none, _).

stateless(Goal, Old, New, State, State) :- call(Goal, Old, New).

mapsubterms_var(Goal, Old, New) :-
    ( call(Goal, Old, New) -> true ; compound(Old) -> mapargs(mapsubterms_var(Goal), Old, New) ; New = Old ).

foldsubterms(Goal, Term, Start, End) :- foldsubterms(unchanging(Goal), Term, _, Start, End).

unchanging(Goal, Term, Term, Start, End) :- call(Goal, Term, Start, End).

foldsubterms(Goal, Old, New, Start, End) :-
    (   nonvar(Old), call(Goal, Old, New, Start, End)
    ->  true
    ;   compound(Old)
    ->  compound_name_arguments(Old, Name, Olds),
        foldl(foldsubterms(Goal), Olds, News, Start, End),
        compound_name_arguments(New, Name, News)
    ;   New = Old,
        End = Start
    ).

% Plotkin's least general generalisation: the same disagreement always gets the same variable.
term_subsumer(X, Y, General) :- generalise(X, Y, General, t, _).

generalise(X, Y, General, Seen0, Seen) :-
    (   X == Y
    ->  General = X,
        Seen = Seen0
    ;   compound(X), compound(Y), same_functor(X, Y)
    ->  compound_name_arguments(X, Name, Xs),
        compound_name_arguments(Y, Name, Ys),
        foldl(generalise, Xs, Ys, Generals, Seen0, Seen),
        compound_name_arguments(General, Name, Generals)
    ;   get_assoc(X-Y, Seen0, Variable)
    ->  General = Variable,
        Seen = Seen0
    ;   put_assoc(X-Y, Seen0, General, Seen)
    ).

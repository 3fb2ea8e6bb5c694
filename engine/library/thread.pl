% Concurrent loops and locks, for an engine with one thread: the goals run one after another.
:- module(thread,
          [ concurrent/3, concurrent_forall/2, concurrent_forall/3, concurrent_maplist/2, concurrent_maplist/3,
            concurrent_maplist/4, mutex_create/1, mutex_create/2, mutex_destroy/1, mutex_lock/1, mutex_trylock/1,
            mutex_unlock/1, thread_self/1
          ]).
:- meta_predicate
    concurrent(+, :, +), concurrent_forall(0, 0), concurrent_forall(0, 0, +), concurrent_maplist(1, +),
    concurrent_maplist(2, ?, ?), concurrent_maplist(3, ?, ?, ?).

concurrent(Workers, Module:Goals, _) :-
    must_be(positive_integer, Workers), must_be(list, Goals), maplist(in(Module), Goals).

in(Module, Goal) :- once(Module:Goal).

concurrent_forall(Generator, Test) :- forall(Generator, Test).
concurrent_forall(Generator, Test, _) :- forall(Generator, Test).

concurrent_maplist(Goal, Xs) :- maplist(first(Goal), Xs).
concurrent_maplist(Goal, Xs, Ys) :- maplist(first(Goal), Xs, Ys).
concurrent_maplist(Goal, Xs, Ys, Zs) :- maplist(first(Goal), Xs, Ys, Zs).

first(Goal, X) :- once(call(Goal, X)).
first(Goal, X, Y) :- once(call(Goal, X, Y)).
first(Goal, X, Y, Z) :- once(call(Goal, X, Y, Z)).

thread_self(main).

mutex_create(Mutex) :- ( var(Mutex) -> gensym('$mutex', Mutex) ; true ).
mutex_create(Mutex, Options) :- ( option(alias(Alias), Options) -> Mutex = Alias ; mutex_create(Mutex) ).
mutex_destroy(_).
mutex_lock(_).
mutex_trylock(_).
mutex_unlock(_).

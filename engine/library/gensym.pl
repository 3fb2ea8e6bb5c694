% New atoms from a base and a counter.
:- module(gensym, [gensym/2, reset_gensym/0, reset_gensym/1]).

counter(Base, Key) :- atom_concat('$gensym ', Base, Key).

gensym(Base, Atom) :-
    counter(Base, Key),
    flag(Key, Last, Last + 1),
    Number is Last + 1,
    atom_concat(Base, Number, Atom).

reset_gensym(Base) :- counter(Base, Key), set_flag(Key, 0).

reset_gensym :- forall(( current_flag(Key), atom(Key), counter(_, Key) ), set_flag(Key, 0)).

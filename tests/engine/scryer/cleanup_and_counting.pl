:- use_module(library(iso_ext)).
:- use_module(library(lists)).

guarded(G, Log) :- catch(setup_call_cleanup(true, G, true), Ball, Log = caught(Ball)).

%?- guarded(throw(oops), Log).
%= Log = caught(oops).
%?- forall(member(X, [1, 2]), X > 0).
%= true.
%?- call_nth(member(X, "abc"), 2).
%= X = b.
%?- succ(X, 4).
%= X = 3.

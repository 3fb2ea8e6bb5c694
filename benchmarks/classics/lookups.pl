% Follows 2,000 links through 100,000 facts by their first argument, and as many back by their second.
answer(Key) :- forwards(2000, 1, Far), backwards(2000, Far, Key).

forwards(0, Key, Key) :- !.
forwards(Count, Key, Last) :- link(Key, Next), Fewer is Count - 1, forwards(Fewer, Next, Last).

backwards(0, Key, Key) :- !.
backwards(Count, Key, First) :- link(Before, Key), Fewer is Count - 1, backwards(Fewer, Before, First).

% The benchmark appends the facts of link/2.

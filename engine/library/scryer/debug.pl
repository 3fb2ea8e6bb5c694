% Scryer Prolog's library(debug): `*` takes a goal out, `$` shows its call and its exit, and `$-` its exception.
:- module(scryer_debug, [(*)/1, ($)/1, ($-)/1]).
:- meta_predicate *(0), $(0), $-(0).

*(_).

$(Goal) :- portray_clause(call:Goal), $-(Goal), portray_clause(exit:Goal).

$-(Goal) :- catch(Goal, Ball, ( portray_clause(exception:Ball:Goal), throw(Ball) )).

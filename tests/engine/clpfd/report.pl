% Runs alike on SWI-Prolog and on plint: writes a goal's first answers with their residual goals, or its error.
:- use_module(library(clpfd)).

report(Text) :-
    term_string(Goal, Text, [variable_names(Names)]),
    catch(forall(limit(14, Goal), show(Names)), error(Formal, _), show(Formal)).

show(Term) :-
    copy_term(Term, Copy, Residue),
    \+ \+ ( numbervars(Copy-Residue, 0, _), print(Copy-Residue) ).


% Runs alike on SWI-Prolog and on plint: writes a goal's output, its first answers and its error.
report(Text) :-
    catch(( term_string(Goal, Text, [variable_names(Names)]),
            forall(limit(14, Goal), show_reported(answer, Names))
          ),
          Ball,
          ( Ball = error(Formal, _) -> show_reported(error, Formal) ; show_reported(ball, Ball) )).

show_reported(Kind, Term) :-
    copy_term(Term, Copy, Residue),
    \+ \+ ( numbervars(Copy-Residue, 0, _), format("<~w ~q ~q>~n", [Kind, Copy, Residue]) ).

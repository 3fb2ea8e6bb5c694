% Judges what plint explains, with none of plint's code. Prints a word for each term of the file that it is given.
%
%   proof(Program, Truths, Query, Tree)     accepted or rejected
%   run(Program, Query)                     ends or loops
%
% Program, Truths and Query are strings. A Tree is node(Goal, ClauseNumber, Trees), leaf(Goal) or all(Trees).
% A clause's number counts in Program. A leaf must succeed in Truths.

:- initialization(main, main).

main([File]) :-
    read_file_to_terms(File, Cases, []),
    forall(member(Case, Cases), (judge(Case, Verdict), writeln(Verdict))).

judge(run(Program, Query), Verdict) :-
    load(Program, Module),
    term_string(Goal, Query),
    catch(call_with_inference_limit(with_output_to(string(_), Module:(Goal, false)), 20_000, Result),
          error(resource_error(_), _),
          Result = inference_limit_exceeded),
    Result == inference_limit_exceeded,
    !,
    Verdict = loops.
judge(run(_, _), ends).
judge(proof(Program, Truths, Query, Tree), Verdict) :-
    setup_call_cleanup(open_string(Program, In), read_clauses(In, Clauses), close(In)),
    load(Truths, Module),
    term_string(Goal, Query),
    frozen_tree(Tree, Module, Frozen),
    (   Frozen = all(Trees) -> true ; Trees = [Frozen]   ),
    phrase(proves(Goal, Clauses), Trees),
    !,
    Verdict = accepted.
judge(proof(_, _, _, _), rejected).

load(Text, Module) :-
    gensym(case, Module),
    setup_call_cleanup(open_string(Text, In), load_files(Module:Module, [stream(In), silent(true)]), close(In)).

read_clauses(In, Clauses) :-
    read(In, Term),
    (   Term == end_of_file -> Clauses = []
    ;   Term = (:- _) -> read_clauses(In, Clauses)
    ;   ( Term = (_ :- _) -> Clause = Term ; Clause = (Term :- true) ),
        Clauses = [Clause|Others],
        read_clauses(In, Others)
    ).

% The proof's variables become constants, so that checking cannot bind them. Each leaf is run as it is shown.
frozen_tree(Tree, Module, Frozen) :-
    run_leaves(Module, Tree, Frozen),
    numbervars(Tree, 0, _).

run_leaves(Module, all(Trees), all(Frozen)) :- maplist(run_leaves(Module), Trees, Frozen).
run_leaves(Module, node(Goal, Number, Trees), node(Goal, Number, Frozen)) :- maplist(run_leaves(Module), Trees, Frozen).
run_leaves(Module, leaf(Goal), leaf(Open)) :- \+ \+ Module:Goal, copy_term(Goal, Open).

proves(Goal, _) --> { var(Goal), !, fail }.
proves(true, _) --> !.
proves(!, _) --> !.
proves((A, B), Clauses) --> !, proves(A, Clauses), proves(B, Clauses).
proves((Branch ; Else), Clauses) -->
    { Branch = (If -> Then) ; Branch = (If *-> Then) },
    !,
    ( proves((If, Then), Clauses) ; proves((\+ If, Else), Clauses) ).
proves((A ; B), Clauses) --> !, ( proves(A, Clauses) ; proves(B, Clauses) ).
proves((If -> Then), Clauses) --> !, proves((If, Then), Clauses).
proves((If *-> Then), Clauses) --> !, proves((If, Then), Clauses).
proves(once(Goal), Clauses) --> !, proves(Goal, Clauses).
proves(call(Goal), Clauses) --> !, proves(Goal, Clauses).
proves(ignore(Goal), Clauses) --> !, proves((Goal -> true ; true), Clauses).
proves(Goal, Clauses) -->
    [node(Goal, Number, Trees)],
    { functor(Goal, Name, Arity),
      findall((Head :- Body), (member((Head :- Body), Clauses), functor(Head, Name, Arity)), Own),
      nth1(Number, Own, (Goal :- Premises)),
      once(phrase(proves(Premises, Clauses), Trees))
    }.
proves(Goal, Clauses) -->
    [leaf(Shown)],
    { \+ (member((Head :- _), Clauses), functor(Head, Name, Arity), functor(Goal, Name, Arity)),
      flattened(Shown, Flat),
      flattened(Goal, Flat)
    }.

% `(a, b), c` and `a, b, c` are the same goal.
flattened(Term, Term) :- \+ compound(Term), !.
flattened((Left, C), Flat) :- nonvar(Left), Left = (A, B), !, flattened((A, B, C), Flat).
flattened(Term, Flat) :- Term =.. [Name|Arguments], maplist(flattened, Arguments, Parts), Flat =.. [Name|Parts].

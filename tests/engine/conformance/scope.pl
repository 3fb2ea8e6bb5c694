% Run by SWI-Prolog on one of its own test files. Writes a line of JSON for each test: where it is, whether SWI-Prolog
% itself would run it, and the predicates of the system and its libraries that it can reach. It runs no test.
:- use_module(library(plunit)).
:- use_module(library(http/json)).

:- dynamic visited/1, needs/1.

describe(File) :-
    load_files(File, [silent(true)]),
    forall(plunit:current_test(Unit, Name, Line, Body, Options), describe(Unit, Name, Line, Body, Options)).

describe(Unit, Name, Line, Module:Body, Options) :-
    retractall(visited(_)),
    retractall(needs(_)),
    plunit:current_unit(Unit, _, _, UnitOptions),
    append(Options, UnitOptions, All),
    reach(Module:Body),
    forall(( member(Option, All), option_goal(Option, Goal) ), reach(Module:Goal)),
    setof(Need, ( needs(Need) ; Need = 'system:true/0' ), Needs),
    ( is_left_out(Module, All) -> Runs = false ; Runs = true ),
    format(string(Spelt), "~w", [Name]),
    json_write_dict(user_output, _{unit: Unit, name: Spelt, line: Line, needs: Needs, runs: Runs}, [width(0)]),
    nl.

option_goal(Option, Goal) :- Option =.. [Name, Goal], memberchk(Name, [setup, cleanup, condition, forall, true]).

is_left_out(_, Options) :- member(Option, [blocked(_), fixme(_), sto(finite_trees)]), memberchk(Option, Options).
is_left_out(Module, Options) :- memberchk(condition(Condition), Options), \+ catch(Module:Condition, _, fail).

reach(Qualified) :-
    strip_module(Qualified, Module, Goal),
    (   callable(Goal), Goal \= _:_, predicate_property(Module:Goal, defined)
    ->  predicate_property(Module:Goal, implementation_module(Home)),
        visit(Home, Goal),
        forall(argument_goal(Module, Goal, Inner), reach(Module:Inner))
    ;   true
    ).

visit(Home, Goal) :-
    functor(Goal, Name, Arity),
    functor(Head, Name, Arity),
    (   module_property(Home, class(Class)), memberchk(Class, [system, library, development])
    ->  ( Class == system -> Owner = system ; Owner = Home ),
        need("~w:~w/~w", [Owner, Name, Arity]),
        forall(option_need(Goal, Feature), need("option:~w", [Feature]))
    ;   visited(Home:Head)
    ->  true
    ;   assertz(visited(Home:Head)),
        forall(( predicate_property(Home:Head, tabled(Kind)), atom(Kind) ), need("table:~w", [Kind])),
        forall(catch(clause(Home:Head, Body), _, fail), reach(Home:Body))
    ).

option_need(term_string(_, _, Options), Name) :-
    is_list(Options),
    member(Option, Options),
    functor(Option, Name, _),
    memberchk(Name, [subterm_positions, term_position, comments]).

need(Format, Arguments) :- format(atom(Need), Format, Arguments), assertz(needs(Need)).

argument_goal(Module, Goal, Inner) :-
    predicate_property(Module:Goal, meta_predicate(Modes)),
    arg(Position, Modes, Mode),
    arg(Position, Goal, Argument),
    as_goal(Mode, Argument, Inner).

as_goal(^, Argument, Goal) :- ( nonvar(Argument), Argument = _^Inner -> as_goal(^, Inner, Goal) ; Goal = Argument ).
as_goal(//, Argument, Goal) :- catch(dcg_translate_rule((start --> Argument), (_ :- Goal)), _, fail), nonvar(Argument).
as_goal(Missing, Closure, Goal) :- integer(Missing), length(Extra, Missing), extended(Closure, Extra, Goal).

extended(Module:Closure, Extra, Goal) => extended(Closure, Extra, Plain), Goal = Module:Plain.
extended(Closure, Extra, Goal) =>
    callable(Closure),
    catch(Closure =.. Parts, _, fail),
    append(Parts, Extra, All),
    Goal =.. All.

% Takes goals and predicate indicators apart, and puts them together.
:- module(prolog_code,
          [ comma_list/2, extend_goal/3, head_name_arity/3, mkconj/3, mkdisj/3, most_general_goal/2, pi_head/2,
            semicolon_list/2
          ]).

comma_list(Term, Items) :- operands(',', Term, Items).
semicolon_list(Term, Items) :- operands(;, Term, Items).

operands(Operator, Term, Items), var(Term), is_list(Items) =>
    Items = [First|Others], chained(Others, Operator, First, Term).
operands(Operator, Term, Items) => leaves(Term, Operator, Items, []).

chained([], _, Last, Last).
chained([Next|Items], Operator, Item, Term) :- Term =.. [Operator, Item, Rest], chained(Items, Operator, Next, Rest).

leaves(Term, Operator, Items, Rest) :-
    (   compound(Term), compound_name_arguments(Term, Operator, [Left, Right])
    ->  leaves(Left, Operator, Items, Middle),
        leaves(Right, Operator, Middle, Rest)
    ;   Items = [Term|Rest]
    ).

mkconj(true, Goal, Both) => Both = Goal.
mkconj(Goal, true, Both) => Both = Goal.
mkconj((First, Second), Third, Both) => mkconj(Second, Third, Rest), Both = (First, Rest).
mkconj(First, Second, Both) => Both = (First, Second).

mkdisj(Never, Goal, Either), ( Never == fail ; Never == false ) => Either = Goal.
mkdisj(Goal, Never, Either), ( Never == fail ; Never == false ) => Either = Goal.
mkdisj((First ; Second), Third, Either) => mkdisj(Second, Third, Rest), Either = (First ; Rest).
mkdisj(First, Second, Either) => Either = (First ; Second).

pi_head(Module:Indicator, Head) => Head = Module:Plain, pi_head(Indicator, Plain).
pi_head(Indicator, Module:Head), var(Indicator) => Indicator = Module:Plain, pi_head(Plain, Head).
pi_head(Name//Count, Head) => Arity is Count + 2, functor(Head, Name, Arity).
pi_head(Indicator, Head) => Indicator = Name/Arity, functor(Head, Name, Arity).

head_name_arity(Head, Name, Arity) :- functor(Head, Name, Arity).

most_general_goal(Module:Goal, General) => General = Module:Plain, most_general_goal(Goal, Plain).
most_general_goal(Goal, General) =>
    must_be(callable, Goal), functor(Goal, Name, Arity, Kind), functor(General, Name, Arity, Kind).

extend_goal(Module:Closure, Extra, Goal) => Goal = Module:Plain, extend_goal(Closure, Extra, Plain).
extend_goal(Closure, Extra, Goal), var(Closure) => Goal =.. [call, Closure|Extra].
extend_goal(Closure, Extra, Goal) => Closure =.. Parts, append(Parts, Extra, All), Goal =.. All.

% Option lists, whose items are Name(Value) or Name = Value. A dict serves as well.
:- module(swi_option,
          [ dict_options/2, merge_options/3, meta_options/3, option/2, option/3, select_option/3, select_option/4 ]).
:- meta_predicate meta_options(1, :, -).

option(Option, Options), is_dict(Options) => Option =.. [Name, Value], get_dict(Name, Options, Value).
option(Option, Options), is_list(Options) => find(Option, Options, Found, _), Option = Found.

option(Option, Options, Default) :-
    blank(Option, Found),
    ( option(Found, Options) -> Option = Found ; arg(1, Option, Default) ).

select_option(Option, Options, Others), is_dict(Options) =>
    Option =.. [Name, Value],
    get_dict(Name, Options, Value),
    del_dict(Name, Options, _, Others).
select_option(Option, Options, Others) => find(Option, Options, Found, Rest), Option-Others = Found-Rest.

select_option(Option, Options, Others, Default) :-
    blank(Option, Found),
    (   select_option(Found, Options, Rest)
    ->  Option-Others = Found-Rest
    ;   Others = Options,
        arg(1, Option, Default)
    ).

blank(Option, Blank) :- functor(Option, Name, Arity), functor(Blank, Name, Arity).

find(Option, Options, Found, Others) :-
    blank(Option, Found),
    (   selectchk(Found, Options, Rest)
    ->  Others = Rest
    ;   Found =.. [Name, Value],
        selectchk(Name = Value, Options, Others)
    ).

merge_options(New, Old, Merged) :-
    canonical(New, Preferred),
    canonical(Old, Defaults),
    (   Preferred == []
    ->  Merged = Defaults
    ;   Defaults == []
    ->  Merged = Preferred
    ;   sort(Preferred, First),
        sort(Defaults, Second),
        exclude(overridden(First), Second, Kept),
        append(First, Kept, Both),
        map_list_to_pairs(option_name, Both, Named),
        keysort(Named, Sorted),
        pairs_values(Sorted, Merged)
    ).

option_name(Option, Name) :- functor(Option, Name, _).

overridden(Options, Option) :- option_name(Option, Name), member(Other, Options), option_name(Other, Name), !.

canonical(Options, Terms), is_dict(Options) => dict_options(Options, Terms).
canonical(Options, Terms) => maplist(option_term, Options, Terms).

option_term(Name = Value, Term) => Term =.. [Name, Value].
option_term(Option, Term) => Term = Option.

dict_options(Dict, Options), nonvar(Dict) => dict_pairs(Dict, _, Pairs), maplist(pair_option, Pairs, Options).
dict_options(Dict, Options) => dict_create(Dict, _, Options).

pair_option(Name-Value, Option) :- Option =.. [Name, Value].

meta_options(IsMeta, Module:Options, Qualified) :- maplist(qualify(IsMeta, Module), Options, Qualified).

qualify(IsMeta, Module, Name = Value, Option), call(IsMeta, Name) => Option = (Name = Module:Value).
qualify(IsMeta, Module, Plain, Option), Plain =.. [Name, Value], call(IsMeta, Name) => Option =.. [Name, Module:Value].
qualify(_, _, Plain, Option) => Option = Plain.

% Reads JSON, as dicts or as json/1 terms.
:- module(json, [atom_json_dict/3, atom_json_term/3, json_read/2, json_read/3, json_read_dict/2, json_read_dict/3]).

json_read(Stream, Term) :- json_read(Stream, Term, []).
json_read(Stream, Term, Options) :- next_value(Stream, classic, Options, Term).

json_read_dict(Stream, Term) :- json_read_dict(Stream, Term, []).
json_read_dict(Stream, Term, Options) :- next_value(Stream, dict, Options, Term).

atom_json_term(Text, Term, Options) :-
    ( var(Text) -> true ; must_be(atom, Text) ),
    text_value(Text, classic, Options, Term).
atom_json_dict(Text, Term, Options) :- text_value(Text, dict, Options, Term).

text_value(Text, Form, Options, Term) :-
    ( var(Text) -> '$unsupported'('the writing of JSON') ; true ),
    setup_call_cleanup(open_string(Text, Stream), next_value(Stream, Form, Options, Term), close(Stream)).

next_value(Stream, Form, Options, Term) :-
    ( option(tag(Key), Options), Key \== '' -> '$unsupported'('the JSON option tag') ; true ),
    '$json_read'(Stream, Raw),
    (   Raw \== end_of_file
    ->  converted(Form, Options, Raw, Value)
    ;   option(end_of_file(Value), Options), Value \== error
    ->  true
    ;   throw(error(syntax_error(json(unexpected_end_of_file)), _))
    ),
    Term = Value.

converted(Form, Options, json(Members), Value) =>
    maplist(member_value(Form, Options), Members, Pairs),
    (   Form == classic
    ->  Value = json(Pairs)
    ;   option(default_tag(Given), Options, _), ( var(Given) -> true ; Tag = Given ),
        dict_create(Value, Tag, Pairs)
    ).
converted(Form, Options, @(Name), Value) =>
    Option =.. [Name, Value],
    ( Form == dict -> option(Option, Options, Name) ; option(Option, Options, @(Name)) ).
converted(Form, Options, Items, Value), is_list(Items) => maplist(converted(Form, Options), Items, Value).
converted(Form, Options, Text, Value), string(Text) =>
    ( Form == dict -> Usual = string ; option(string(Usual), Options, atom) ),
    option(value_string_as(Type), Options, Usual),
    ( Type == atom -> atom_string(Value, Text) ; Type == codes -> string_codes(Text, Value) ; Value = Text ).
converted(_, _, Number, Value) => Value = Number.

member_value(Form, Options, Key=Raw, Key=Value) :- converted(Form, Options, Raw, Value).

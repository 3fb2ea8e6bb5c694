% Regular expressions: `Pattern` or `Pattern/Flags`. The options that compile or anchor a pattern are not supported.
:- module(pcre,
          [ re_foldl/6, re_match/2, re_match/3, re_matchsub/3, re_matchsub/4, re_replace/4, re_split/3, re_split/4
          ]).
:- meta_predicate re_foldl(3, +, +, ?, ?, +).

re_match(Regex, Text) :- re_match(Regex, Text, []).
re_match(Regex, Text, Options) :- found(Regex, Text, Options, first, _, [_]).

re_matchsub(Regex, Text, Dict) :- re_matchsub(Regex, Text, Dict, []).
re_matchsub(Regex, Text, Dict, Options) :-
    found(Regex, Text, Options, first, Type, [Match]), as_dict(Type, Match, Dict).

re_foldl(Goal, Regex, Text, Start, End, Options) :-
    found(Regex, Text, Options, all, Type, Matches),
    maplist(as_dict(Type), Matches, Dicts),
    foldl(Goal, Dicts, Start, End).

re_split(Regex, Text, Parts) :- re_split(Regex, Text, Parts, []).
re_split(Regex, Text, Parts, Options) :-
    found(Regex, Text, Options, all, Type, Matches),
    text_to_string(Text, String),
    parts(Matches, String, 0, Type, Found),
    Parts = Found.

parts([], String, From, Type, [Rest]) :- skipped(Type, String, From, _, 0, Rest).
parts([match(Start, End, [_-Whole|_])|Matches], String, From, Type, [Before, Value|Parts]) :-
    Length is Start - From,
    skipped(Type, String, From, Length, _, Before),
    typed(Type, Whole, Value),
    parts(Matches, String, End, Type, Parts).

% The flag `g` replaces every match. In With, `$1`, `$name` and `${name}` stand for captures, and `$$` for a dollar.
re_replace(Regex, With, Text, Result) :-
    (   subsumes_term(_/_, Regex), Regex = Pattern/Flags, atomic_list_concat([Front, Back], g, Flags)
    ->  atom_concat(Front, Back, Others), found(Pattern/Others, Text, [], all, Type, Matches)
    ;   found(Regex, Text, [], first, Type, Matches)
    ),
    text_to_string(Text, String),
    text_to_string(With, Template),
    '$matches'("\\$(?:\\$|(\\d+|[A-Za-z_]\\w*)|\\{(\\w+)\\})", '', Template, all, References),
    spliced(Matches, String, 0, filled(Template, References), Pieces),
    atomic_list_concat(Pieces, Joined),
    ( Type == a -> Result = Joined ; atom_string(Joined, Spelt), Result = Spelt ).

spliced([], String, From, _, [Rest]) :- sub_string(String, From, _, 0, Rest).
spliced([Match|Matches], String, From, Replace, [Before, New|Pieces]) :-
    Match = match(Start, End, _),
    Length is Start - From,
    sub_string(String, From, Length, _, Before),
    call(Replace, Match, New),
    spliced(Matches, String, End, Replace, Pieces).

filled(Template, References, Match, New) :-
    as_dict(string, Match, Captures),
    spliced(References, Template, 0, referred(Captures), Pieces),
    atomic_list_concat(Pieces, New).

referred(_, match(_, _, [_]), $) :- !.
referred(Captures, match(_, _, Groups), Value) :-
    last(Groups, _-Name),
    ( number_string(Key, Name) -> true ; atom_string(Key, Name) ),
    ( get_dict(Key, Captures, Value) -> true ; throw(error(existence_error(key, Key, Captures), _)) ).

skipped(Type, String, From, Length, After, Part) :-
    ( Type == string -> sub_string(String, From, Length, After, Part) ; sub_atom(String, From, Length, After, Part) ).

found(Regex, Text, Options, HowMany, Type, Matches) :-
    ( subsumes_term(_/_, Regex) -> Regex = Pattern/Given, atom_chars(Given, Own) ; Pattern = Regex, Own = [] ),
    maplist(option_letter, Options, Added),
    append([Own|Added], Letters),
    partition(is_type_letter, Letters, Types, Flags),
    ( Types = [Type|_] -> true ; Type = string ),
    atom_chars(Spelt, Flags),
    '$matches'(Pattern, Spelt, Text, HowMany, Matches).

is_type_letter(Letter) :- memberchk(Letter, [a, t, n]).

option_letter(Option, Letters) :-
    (   memberchk(Option-Found, [ caseless(true)-[i], multiline(true)-[m], dotall(true)-[s], extended(true)-[x],
                                  capture_type(atom)-[a], capture_type(string)-[]
                                ])
    ->  Letters = Found
    ;   format(atom(Feature), "the option ~q of library(pcre)", [Option]), '$unsupported'(Feature)
    ).

as_dict(Type, match(_, _, Groups), Dict) :- maplist(capture(Type), Groups, Pairs), dict_pairs(Dict, re_match, Pairs).

% A name may end in an underscore and a letter, which gives the type of the capture.
capture(Usual, Name-Text, Key-Value) :-
    (   atom(Name), sub_atom(Name, Before, 2, 0, Suffix),
        memberchk(Suffix-Type, ['_A'-a, '_S'-string, '_I'-n, '_F'-n, '_N'-n, '_T'-t, '_R'-range, '_L'-range])
    ->  sub_atom(Name, 0, Before, _, Key)
    ;   Key = Name, Type = Usual
    ),
    typed(Type, Text, Value).

typed(string, Text, Text).
typed(a, Text, Atom) :- atom_string(Atom, Text).
typed(n, Text, Term) :- term_string(Term, Text).
typed(t, Text, Term) :- term_string(Term, Text).
typed(range, _, _) :- '$unsupported'('ranges as captures').

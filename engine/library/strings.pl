% Text of several lines, and templates.
:- module(strings,
          [dedent_lines/3, indent_lines/3, indent_lines/4, interpolate_string/4, string_lines/2, '$quotation'/4]).
:- meta_predicate indent_lines(1, +, +, -).
:- use_module(library(dcg/basics), [prolog_var_name//1, string_without//2]).

lines(Text, Lines) :- split_string(Text, "\n", "", Lines).
unlines(Lines, Text) :- atomics_to_string(Lines, "\n", Text).

string_lines(Text, Lines) :-
    (   var(Text)
    ->  must_be(list, Lines),
        append(Lines, [""], Ended),
        unlines(Ended, Text)
    ;   lines(Text, Parts),
        ( append(Full, [""], Parts), Lines = Full -> true ; nonvar(Lines), Lines = Parts -> true ; Lines = Parts )
    ).

is_blank(Line) :- split_string(Line, "", " \t", [""]).
has_text(Line) :- \+ is_blank(Line).

indent_lines(Prefix, Text, Indented) :- indent_lines(has_text, Prefix, Text, Indented).

indent_lines(Test, Prefix, Text, Indented) :-
    lines(Text, Parts),
    ( append(Lines, [""], Parts) -> End = [""] ; Lines = Parts, End = [] ),
    maplist(indent_line(Test, Prefix), Lines, Shifted),
    append(Shifted, End, All),
    unlines(All, Indented).

indent_line(Test, Prefix, Line, Shifted) :-
    ( call(Test, Line) -> string_concat(Prefix, Line, Shifted) ; Shifted = Line ).

dedent_lines(Text, Dedented, Options) :-
    option(tab(Tab), Options, 0),
    option(chars(Letters), Options, " \t"),
    string_codes(Letters, Blanks),
    lines(Text, Lines),
    maplist(split_indent(Blanks, Tab), Lines, Parts),
    findall(Indent, member(Indent-[_|_], Parts), Indents),
    ( Indents = [First|Others] -> foldl(common_prefix, Others, First, Margin) ; Margin = [] ),
    maplist(without_margin(Margin), Parts, Shifted),
    unlines(Shifted, Dedented).

split_indent(Blanks, Tab, Line, Indent-Rest) :-
    string_codes(Line, Codes),
    append(Leading, Rest, Codes),
    \+ ( Rest = [Code|_], memberchk(Code, Blanks) ),
    !,
    (   Tab > 0
    ->  foldl(advance(Tab), Leading, 0, Width),
        format(codes(Indent), "~*c", [Width, 0'\s])
    ;   Indent = Leading
    ).

advance(Tab, Code, Before, After) :- ( Code == 0'\t -> After is (Before // Tab + 1) * Tab ; After is Before + 1 ).

common_prefix([X|Xs], [X|Ys], [X|Common]) :- !, common_prefix(Xs, Ys, Common).
common_prefix(_, _, []).

without_margin(Margin, Indent-Rest, Line) :-
    ( Rest == [] -> Codes = [] ; append(Margin, Kept, Indent), append(Kept, Rest, Codes) ),
    string_codes(Line, Codes).

interpolate_string(Template, Text, Values, _) :-
    string_codes(Template, Codes),
    phrase(filled(Values, Parts), Codes),
    atomics_to_string(Parts, Text).

filled(Values, [Part|Parts]) -->
    (   `{`, prolog_var_name(Name), fallback(Default), `}`
    ->  { filling(Name, Values, Default, Part) }
    ;   [Code],
        { char_code(Part, Code) }
    ),
    !,
    filled(Values, Parts).
filled(_, []) --> [].

fallback(Default) --> ( `,` -> string_without(`}`, Codes), { string_codes(Default, Codes) } ; [] ).

filling(Name, Values, Default, Text) :-
    (   memberchk(Name = Value, Values)
    ->  format(string(Text), "~w", [Value])
    ;   nonvar(Default)
    ->  Text = Default
    ;   existence_error(template_var, Name)
    ).

%   '$quotation'(+Syntax, +Text, +Names, -Value): what `{|Syntax||Text|}` stands for.
'$quotation'(Syntax, Text, Names, Value) :-
    (   Syntax =.. [string|Given]
    ->  include(is_given(Given), Names, Values),
        without_layout(Text, Template),
        interpolate_string(Template, Value, Values, [])
    ;   '$unsupported'('quasi-quotations other than those of strings')
    ).

is_given(Given, _ = Value) :- member(Each, Given), Each == Value, !.

% Text that starts on a new line loses its common indentation, and a margin of `| ` with it.
without_layout(Text, Template) :-
    (   string_concat("\n", Lines, Text)
    ->  dedent_lines(Lines, Template, [tab(8), chars("\s\t|")])
    ;   Template = Text
    ).

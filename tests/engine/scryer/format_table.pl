:- use_module(library(dcgs)).
:- use_module(library(format)).

rows([]) --> [].
rows([Name-N|Rs]) --> format_("~s~t~8|~t~d~4+~n", [Name, N]), rows(Rs).

%?- phrase(rows(["tea"-3, "coffee"-120]), Cs).
%= Cs = "tea        3\ncoffee   120\n".
%?- phrase(format_("~`-t~10|", []), Cs).
%= Cs = "----------".

:- use_module(library(dcgs)).
:- use_module(library(format)).

text(Template, Arguments, Cs) :- phrase(format_(Template, Arguments), Cs).

%?- text("~2f", [3.14159], Cs).
%= Cs = "3.14".
%?- text("~2d", [12345], Cs).
%= Cs = "123.45".
%?- text("~D", [1234567], Cs).
%= Cs = "1,234,567".
%?- text("~8r ~16R", [64, 255], Cs).
%= Cs = "100 FF".
%?- text("~i~a~~", [skipped, shown], Cs).
%= Cs = "shown~".

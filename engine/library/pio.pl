% Input by grammars.
:- module(pio, []).
:- reexport(library(pure_input)).

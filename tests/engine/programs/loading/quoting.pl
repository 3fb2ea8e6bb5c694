:- module(quoting, [in_module/1]).
in_module("ab").
:- set_prolog_flag(double_quotes, atom).

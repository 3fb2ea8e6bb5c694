:- module(aliased, [aliased/1]).
aliased(yes).

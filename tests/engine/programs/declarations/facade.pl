:- module(facade, []).
:- set_module(class(user)).
:- reexport(shapes, [area/2, sides/2]).
:- export(extra/1).
extra(yes).

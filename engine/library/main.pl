% The entry of a script. A query has no command line, so the arguments are those in the flag `argv`: none at first.
:- module(prolog_main, ['$call_main'/1, main/0]).
:- module_transparent main/0.

main :- context_module(Module), '$call_main'(Module).

'$call_main'(Module) :- current_prolog_flag(argv, Arguments), Module:main(Arguments).

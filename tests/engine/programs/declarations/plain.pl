plain(1).
plain(2).
term_expansion(where, loaded_into(Module)) :- prolog_load_context(module, Module).
where.
term_expansion(aux, []) :- compile_aux_clauses([helper(1)]).
aux.

:- set_prolog_flag(double_quotes, codes).
replaced(2).

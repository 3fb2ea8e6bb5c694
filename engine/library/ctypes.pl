% Tests on character codes.
:- module(ctypes,
          [ is_alnum/1, is_alpha/1, is_ascii/1, is_cntrl/1, is_csym/1, is_csymf/1, is_digit/1, is_endline/1,
            is_graph/1, is_lower/1, is_newline/1, is_period/1, is_punct/1, is_quote/1, is_space/1, is_upper/1,
            is_white/1, to_lower/2, to_upper/2, upper_lower/2
          ]).

is_alnum(Code) :- code_type(Code, alnum).
is_alpha(Code) :- code_type(Code, alpha).
is_ascii(Code) :- code_type(Code, ascii).
is_cntrl(Code) :- code_type(Code, cntrl).
is_csym(Code) :- code_type(Code, csym).
is_csymf(Code) :- code_type(Code, csymf).
is_digit(Code) :- code_type(Code, digit).
is_endline(Code) :- code_type(Code, end_of_line).
is_graph(Code) :- code_type(Code, graph).
is_lower(Code) :- code_type(Code, lower).
is_newline(Code) :- code_type(Code, newline).
is_period(Code) :- code_type(Code, period).
is_punct(Code) :- code_type(Code, punct).
is_quote(Code) :- code_type(Code, quote).
is_space(Code) :- code_type(Code, space).
is_upper(Code) :- code_type(Code, upper).
is_white(Code) :- code_type(Code, white).

to_lower(Code, Lower) :- code_type(Lower, to_lower(Code)).
to_upper(Code, Upper) :- code_type(Upper, to_upper(Code)).
upper_lower(Upper, Lower) :- code_type(Upper, upper(Lower)).

% Grammar rules for blanks, numbers and names, over lists of codes.
:- module(dcg_basics,
          [ alpha_to_lower//1, atom//1, blank//0, blanks//0, blanks_to_nl//0, digit//1, digits//1, eol//0, eos//0,
            float//1, integer//1, nonblank//1, nonblanks//1, number//1, prolog_var_name//1, remainder//1, string//1,
            string_without//2, white//0, whites//0, xdigit//1, xdigits//1, xinteger//1
          ]).

one(Type, Code) --> [Code], { code_type(Code, Type) }.

% The longest run.
run(Type, Codes) --> ( one(Type, Code) -> { Codes = [Code|More] }, run(Type, More) ; { Codes = [] } ).

codes(Codes, List, Rest) :- append(Codes, Rest, List).

eos([], []).

remainder(Rest, Rest, []).

eol --> ( `\n` -> [] ; `\r\n` -> [] ; eos ).

string([]) --> [].
string([Code|Codes]) --> [Code], string(Codes).

string_without(Stops, Codes) -->
    { string(Stops) -> string_codes(Stops, StopCodes) ; StopCodes = Stops },
    up_to(StopCodes, Codes).

up_to(Stops, Codes) -->
    ( [Code], { \+ memberchk(Code, Stops) } -> { Codes = [Code|More] }, up_to(Stops, More) ; { Codes = [] } ).

blank --> [Code], { nonvar(Code), code_type(Code, space) }.
blanks --> ( blank -> blanks ; [] ).

white --> [Code], { nonvar(Code), code_type(Code, white) }.
whites --> ( white -> whites ; [] ).

blanks_to_nl --> ( `\n` -> [] ; blank -> blanks_to_nl ; eos ).

nonblank(Code) --> one(graph, Code).
nonblanks(Codes) --> run(graph, Codes).

alpha_to_lower(Lower) -->
    [Code],
    {   nonvar(Code)
    ->  code_type(Code, alpha),
        ( code_type(Code, upper(Small)) -> Lower = Small ; Lower = Code )
    ;   Lower = Code
    }.

digit(Code) --> one(digit, Code).

digits([Code|Codes]) --> digit(Code), !, digits(Codes).
digits([]) --> [].

xdigit(Weight) --> one(xdigit(Weight), _).

xdigits([Weight|Weights]) --> xdigit(Weight), !, xdigits(Weights).
xdigits([]) --> [].

written(Format, Term) --> { format(codes(Codes), Format, [Term]) }, codes(Codes).

atom(Atom) --> { nonvar(Atom) }, written('~w', Atom).

sign(Sign) --> ( `-` -> { Sign = `-` } ; `+` -> { Sign = [] } ; { Sign = [] } ).

signed_digits(Codes) --> sign(Sign), digit(First), digits(More), { append(Sign, [First|More], Codes) }.

integer(Integer) -->
    (   { nonvar(Integer) }
    ->  written('~d', Integer)
    ;   signed_digits(Codes),
        { number_codes(Integer, Codes) }
    ).

number(Number) -->
    (   { nonvar(Number) }
    ->  written('~w', Number)
    ;   signed_digits(Whole),
        ( `.`, digit(First) -> digits(More), { Fraction = [0'., First|More] } ; { Fraction = [] } ),
        ( ( `e` ; `E` ), signed_digits(Power) -> { Exponent = [0'e|Power] } ; { Exponent = [] } ),
        { append([Whole, Fraction, Exponent], Codes), number_codes(Number, Codes) }
    ).

float(Float) --> ( { float(Float) } -> written('~w', Float) ; number(Float), { float(Float) } ).

xinteger(Integer) -->
    (   { integer(Integer) }
    ->  written('~16r', Integer)
    ;   sign(Sign),
        xdigit(First),
        xdigits(More),
        { foldl(append_hex, More, First, Size), ( Sign == [] -> Integer = Size ; Integer is -Size ) }
    ).

append_hex(Weight, Before, After) :- After is Before * 16 + Weight.

prolog_var_name(Name) -->
    one(prolog_var_start, First),
    !,
    run(prolog_identifier_continue, More),
    { atom_codes(Name, [First|More]) }.

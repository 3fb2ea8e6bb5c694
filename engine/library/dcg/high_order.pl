% Grammar rules that take grammar rules as arguments.
:- module(dcg_high_order, [foreach//2, foreach//3, optional//2, sequence//2, sequence//3, sequence//5]).
:- meta_predicate
    foreach(0, //, ?, ?), foreach(0, //, //, ?, ?), optional(//, //, ?, ?),
    sequence(3, ?, ?, ?), sequence(3, //, ?, ?, ?), sequence(//, 3, //, //, ?, ?, ?).

sequence(Element, Items) --> repeated(Items, Element).

repeated([Item|Items], Element) --> call(Element, Item), repeated(Items, Element).
repeated([], _) --> [].

% A separator commits to one more element.
sequence(Element, Separator, Items) --> separated(Items, Element, Separator).

separated(Items, Element, Separator) -->
    (   { Items = [Item|More] }, call(Element, Item)
    *-> after_element(More, Element, Separator)
    ;   { Items = [] }
    ).

after_element(Items, Element, Separator) -->
    (   { Items = [Item|More] }, Separator
    ->  call(Element, Item),
        after_element(More, Element, Separator)
    ;   { Items = [] }
    ).

sequence(Start, Element, Separator, End, Items) --> Start, separated(Items, Element, Separator), End, !.

optional(Match, Default) --> ( Match -> [] ; Default ).

foreach(Generator, Element) --> foreach(Generator, Element, []).

foreach(Generator, Element, Separator) -->
    { term_variables(Generator, Varying), findall(Varying, Generator, Answers) },
    instances(Answers, Varying, Element, [], Separator).

instances([], _, _, _, _) --> [].
instances([Answer|Answers], Varying, Element, Before, Separator) -->
    { copy_term_nat(Varying, Element, Answer, Instance) },
    Before,
    Instance,
    instances(Answers, Varying, Element, Separator, Separator).

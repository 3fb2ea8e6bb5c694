:- use_module(library(dcgs)).
:- use_module(library(format)).
:- use_module(library(between)).
:- use_module(library(clpz)).
:- use_module(library(reif)).

word(N) --> { A #= N mod 3, B #= N mod 5 }, word(A, B, N).
word(A, B, N) --> { if_(A = 0, if_(B = 0, W = "FizzBuzz", W = "Fizz"), if_(B = 0, W = "Buzz", number_chars(N, W))) }, seq(W).

%?- findall(Cs, (between(9, 15, N), phrase(word(N), Cs)), Words).
%= Words = ["Fizz","Buzz","11","Fizz","13","14","FizzBuzz"].

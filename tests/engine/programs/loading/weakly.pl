:- module(weakly, [weak/1]).
weak(imported).

size(X) :- fd_domain(X, 1, 3), fd_labeling([X]).

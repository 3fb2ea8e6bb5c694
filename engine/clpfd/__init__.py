"""Constraints over integers. The predicates that programs call are in `library/clpfd.pl`; these do the work."""

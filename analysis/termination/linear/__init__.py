"""Exact linear arithmetic over integers: forms, polyhedra and linear programs. It knows nothing of Prolog."""

"""Tabled resolution (SLG), with answer subsumption and the well-founded semantics."""

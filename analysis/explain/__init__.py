"""Trees, proofs, graphs and translations, and their renderings."""

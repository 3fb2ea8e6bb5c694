"""The parts of the mutation benchmark: correct programs, their mutants, and SWI-Prolog's verdict on each."""

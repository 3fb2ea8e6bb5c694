"""The rules of the section "Datalog"."""

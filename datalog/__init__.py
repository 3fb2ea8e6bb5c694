"""Datalog in both dialects: lowering, safety, cycles, fact files, models, queries and translations."""

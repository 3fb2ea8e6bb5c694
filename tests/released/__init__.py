"""What release 0.1.0 offered and wrote, which must keep working. `record.py` made the files here."""

"""Soufflé text to statements: the C preprocessor, the parser, and the causes of syntax errors."""

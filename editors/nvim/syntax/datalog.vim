" Until the parsers are built, textbook Datalog is coloured as Prolog.
runtime! syntax/prolog.vim

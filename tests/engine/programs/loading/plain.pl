plain(yes).

computed(yes).

price(nuts, 3).
price(bolts, 0.25).

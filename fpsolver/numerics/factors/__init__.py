"""Factorisations of shift - operator. `elimination.factorised` chooses among them."""

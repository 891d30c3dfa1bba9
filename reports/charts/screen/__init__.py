"""The large charts beside an order's table. Their marks and layers are tied to its rows."""

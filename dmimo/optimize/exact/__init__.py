"""Branch and bound for small networks. Start at :mod:`dmimo.optimize.exact.solver`."""

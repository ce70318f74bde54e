"""Problem (15), the schemes that restrict it, and the solvers. Start at :func:`dmimo.optimize.solve.solve`."""

"""Section II of the paper in plain NumPy. Matrices are AP by user, (M, T), and indices start at 0."""

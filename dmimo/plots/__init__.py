"""A table or a solution in, a Matplotlib figure out."""

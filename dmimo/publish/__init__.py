"""Notebooks to papermill to Jupyter Book, and the course kit. Nothing else imports those tools."""

"""Users' files in, networks and decisions out, and back."""

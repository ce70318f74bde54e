"""``python -m dmimo`` is the ``dmimo`` command."""

from dmimo.cli.main import main

if __name__ == "__main__":
    main()

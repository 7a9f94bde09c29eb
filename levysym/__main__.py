"""`python -m levysym` is the command line."""

from levysym.cli import main

if __name__ == "__main__":
    main()

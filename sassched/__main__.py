"""`python -m sassched` is the `sassched` command."""

from sassched.cli import main

if __name__ == "__main__":
    main()

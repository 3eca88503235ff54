"""`python -m windkeep` is the `windkeep` command."""

from windkeep._launch import main

if __name__ == "__main__":
    main()

"""`python -m crmlib` is the `crmbook` command."""

from crmlib.cli import main

if __name__ == "__main__":
    main()

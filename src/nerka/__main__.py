"""`python -m nerka`."""

from nerka.cli import main

main()

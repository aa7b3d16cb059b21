"""`python -m fzn_backend` is the `fzn-backend` command."""

from fzn_backend.cli import main

main()

"""What each strategy, kind of move, neighbourhood and share is worth."""

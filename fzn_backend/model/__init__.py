"""What a problem says, as plain data. Knows no solving."""

"""Five problems that people really solve, from their public files."""

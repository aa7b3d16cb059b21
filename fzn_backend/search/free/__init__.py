"""Free search: strategies that take turns on one engine, and share all that it learns."""

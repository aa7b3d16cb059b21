"""One run: its options, the schedule of strategies, the portfolio, stopping and the report."""

"""What is done with a fit: gaps, policy, backtests, recursive estimates, size and coverage."""

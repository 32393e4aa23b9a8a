"""How many lags and how many relations."""

"""The cointegrated vector autoregression: one kernel for fits, rank tests and bootstraps."""

"""Shocks and their responses. Each scheme is one file behind `scheme.Scheme`."""

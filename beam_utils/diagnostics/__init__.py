"""Tests and measures that do not belong to one model."""

"""What every layer uses: errors, arrays, seeded batches, files and paths."""

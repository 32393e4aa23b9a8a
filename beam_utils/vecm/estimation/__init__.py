"""From moments to estimates, for a stack of samples; it ends in `record.FitRecord`."""

"""From any file to a model and its report."""

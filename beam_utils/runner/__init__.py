"""Find, execute and render the chapters."""

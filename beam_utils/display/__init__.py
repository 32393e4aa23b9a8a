"""How a result shows itself: tables and figures."""

"""From a formula to a fast NumPy function that knows its own error."""

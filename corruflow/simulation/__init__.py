"""One case, from its parameters to its rows of results."""

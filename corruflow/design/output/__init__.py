"""A result as text, as a datasheet and as graphs."""

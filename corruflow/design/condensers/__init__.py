"""The ratings of condensers, and the reduction of their rigs' readings."""

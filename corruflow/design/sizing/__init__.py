"""The search for the smallest exchanger: over counts, over shapes, and along the front."""

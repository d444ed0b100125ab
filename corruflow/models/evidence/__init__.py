"""How far a law can be trusted on a real surface: by published measurements, or a user's own."""

"""Closed-form physics: no files and no solver."""

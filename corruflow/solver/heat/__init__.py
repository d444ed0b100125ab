"""Steady periodic temperatures that OpenFOAM cannot solve: isothermal walls, and metal."""

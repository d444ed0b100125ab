"""Whole single-phase exchangers: rating, sizing, and the reduction of a rig's readings."""

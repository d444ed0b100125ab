"""Condenser and condenser-rig files, read into the condensation models."""

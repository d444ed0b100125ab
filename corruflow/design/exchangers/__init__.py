"""Single-phase plate packs, plate-fin cores and their rigs."""

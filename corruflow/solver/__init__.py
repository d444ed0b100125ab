"""Write, run and watch OpenFOAM cases."""

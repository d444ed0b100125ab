"""Read and check study files, exchanger files and tables."""

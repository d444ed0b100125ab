"""Long validations and timings. Run one from the checkout: python -m benchmarks.NAME."""

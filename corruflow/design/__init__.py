"""Files in, answers out: fit laws, reduce readings, rate and size exchangers."""

"""Every key and heading of exchanger and rig files. A file is read once, into frozen objects."""

"""Measures the real `serve` on loopback. Run `python -m benchmarks.service --help`."""

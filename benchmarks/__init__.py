"""Measures the explorer against its targets: `python3 build.py bench --help`."""

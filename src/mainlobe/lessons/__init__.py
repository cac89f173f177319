"""The lesson file format, and the built-in lessons."""

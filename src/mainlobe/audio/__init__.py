"""Bytes to samples and back. Decoders are imported here and nowhere else."""

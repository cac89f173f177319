"""Window shapes, their lobes, their figures of merit and the rules for separating tones."""

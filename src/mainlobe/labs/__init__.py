"""The computations behind the views: pure functions from a scene to all that a view shows."""

"""The analysis of a scene: each tone's status, the verdict, and the Two tones view's curves."""

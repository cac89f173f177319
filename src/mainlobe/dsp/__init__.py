"""Arrays in, numbers out: all of Mainlobe's mathematics.

Conventions, used by every module here:

- A frame has M samples; its FFT has N >= M. A *bin* is fs/M. The step fs/N is an *FFT sample*.
- Transforms are *zero-centred*: time zero lies at sample (M - 1)/2, also for even M, so that a
  symmetric window has a real transform.
- Levels are scaled so that a lone tone reads its own level, and phases lie in [-180, 180).
- In the browser NumPy's default integer has 32 bits: a product of two counts needs 64, or a float.
- SciPy is imported inside the functions that need it, because a browser has to fetch it first.
"""

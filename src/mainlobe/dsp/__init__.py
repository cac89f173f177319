"""All of Mainlobe's mathematics, as functions of arrays and numbers.

Conventions, used by every module here:

- A frame has M samples, and its FFT has N >= M. A *bin* is fs/M. The step fs/N is an *FFT sample*.
- Transforms are *zero-centred*: time zero lies at sample (M - 1)/2, also for even M, so that a
  symmetric window has a real transform.
- Spectra are scaled so that the peak of a single tone has that tone's level. Phases lie in
  [-180, 180).
- In the browser NumPy's default integer has 32 bits, so the product of two counts must be computed
  as a 64-bit integer or as a float.
- SciPy is imported inside the functions that need it, because a browser has to fetch it first.
"""

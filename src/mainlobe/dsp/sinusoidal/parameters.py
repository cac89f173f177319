"""The tuned numbers of the sinusoidal model.

They were tuned for the SNR of the resynthesis, on the eight recordings and the synthetic sounds
in docs/resynthesis.md. A peak's *clearance* is its height divided by the noise's RMS magnitude.
"""

# Frames
LONGEST_FRAME_S = 0.12  # this puts the partials of 55 Hz 6.6 bins apart
LONGEST_HOP_S = 0.0075  # short enough to place an attack

# Noise
BAND_BINS = 64  # the noise is estimated in overlapping bands of this width
FLOOR_SHARE = 0.2  # at least this much of a band lies between the partials
QUIET_SHARE = 0.15  # of the frames; the noise is read from the loudest of these quiet ones
QUIET_BIAS = 1.3  # steady noise is this many times louder than in those frames
WHITE_RATIO = 2.0  # no band of white noise exceeds the bands' lower quartile by this factor
TONE_CLEARANCE = 4.0  # a peak with this clearance is surely a tone
TONAL_SHARE = 0.2  # of the power; if tones hold less, coloured noise counts as part of the sound

# Peaks
MOST_PEAKS = 120  # in one frame
RANGE_DB = 80.0  # below the frame's highest peak
LOUD_DB = 45.0  # a peak within this range need only exceed the noise, not all that is around it
LEAST_CLEARANCE = 2.2
LOWEST_BINS = 1.5  # a lower peak lies in the main lobe of DC
LEAKAGE_BINS = 3.2, 3.5, 5, 12, 40  # at these distances from a moving tone,
LEAKAGE_DB = -26, -33, -42, -50, -80  # its leakage can reach these levels
GLIDE_NOISE_BINS = 12.0  # the glide that noise causes across a frame, at a clearance of 1
DECAY_NOISE_NEPERS = 10.0  # and the decay
MOST_DECAY_NEPERS = 6.0  # a peak that seems to decay faster is treated as steady

# Tracks
REACH_BINS = 1.5  # how far a track may jump from one frame to the next
LEVEL_COST_BINS = 0.5  # a level change of one neper counts as a jump of this size
NOISE_CLEARANCE = 2.0  # clearance beyond this is evidence that a track is not noise
MOST_EVIDENCE = 4.0  # from one frame
ENOUGH_EVIDENCE = 10.0  # for a track to be kept
FAINT_SHARE = 0.03  # of a track's early amplitude; a fainter start is removed,
RISEN_SHARE = 0.25  # up to the point where the track first reaches this share

# Amplitude refinement
ROUNDS = 3
LEAST_ERROR_RATIO = 5.0  # to the noise's power; a smaller error is not corrected
EARLY_RATIO = (
    0.5  # tracks are turned down where the sound's magnitude is under this share of theirs,
)
ABSENT_RATIO = 0.05  # and silenced where it is under this share

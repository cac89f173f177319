"""The tuned numbers of transcription.

They were tuned on the piano mixes and the synthetic pairs of sources in docs/notes.md; the piano
figures there come from other mixes. Ratios and shares are of amplitudes, unless they name power.
"""

# Attacks
ATTACK_FRAME_S = 0.04
ATTACK_SHARE = 0.08  # of a frame's spectrum must be new
ATTACK_RANGE = 1e-3  # of a frame's highest magnitude; anything fainter is ignored
LEAD_IN_RATIO = 0.2  # a sound that starts this much quieter than its first attack only leads in

# Cutting tracks into segments
TOGETHER_S = 0.06  # onsets this close are the same onset
RISE_S = 0.08  # a segment reaches its top amplitude within this time
LEAP_RATIO, DIP_RATIO = (
    1.4,
    2.0,
)  # a leap exceeds the level before it, or rises from a dip, by these
FAINTEST_CUT_SHARE = 3e-3  # of the loudest track; fainter tracks are cut at attacks only
MOVING_CENTS = 17.5  # the interquartile range of a pitch that glides or has a vibrato

# Common fate. Dissimilarity is the variance of two movements' difference over the sum of theirs.
ALIKE, UNLIKE = 0.15, 0.3  # it is 0 for equal movements, and 1 for unrelated ones
STILL_SHARE = 0.1  # a partial with this share of another's variance is steady beside it
VIBRATO_CENTS, TREMOLO_DB = 1.5, 0.7  # the least RMS movements that count
AUDIBLE_SHARE = 0.1  # of a partial's own highest amplitude; fainter moments are not compared
COMPARED_S = 0.25, 1.0  # the least and the most time over which partials are compared

# Finding the notes of a chord
LOWEST_HZ = 25.0
WEAKEST_NOTE_SHARE = 0.12  # of the loudest note, or of all the held notes together,
WEAKEST_SOFT_SHARE = 0.3  # or this share of them if it has no attack
WEAKEST_SEED_SHARE = 0.07  # of the loudest partial
FAINTEST_SHARE = 0.02  # of the loudest partial of the whole sound
TELLING_SHARE = 0.04  # of a note's strongest partial; a weaker one is no evidence for a series
FIRST_MOMENTS_S, SHORTEST_NOTE_S = 0.3, 0.06
ON_PARTIALS_SHARE = (
    0.7  # of a note's power; if this lies on another's partials, it may be overtones
)
PULL_HZ = 6.0  # a thump or a neighbour can shift a low partial by this much
IN_TUNE_CENTS, EVEN_DB = 20.0, 9.0  # how far the plain tones of a chord differ in tuning and level
TREBLE_KEY, STRETCH_CENTS = 78, 1.2  # above this key, a piano is sharper by this much for each key

# Following notes from onset to onset
MEMORY_S = 0.15  # a partial that sounded this recently is not new
NEAR_S = 0.03, 0.09  # levels are compared between these times before and after an onset
SAME_PARTIAL_SHARE, SAME_NOTE_SHARE, SAME_PITCH_SHARE = 0.01, 0.015, 0.03  # of the frequency
RISE_DB, FALL_DB = 1.0, 9.0  # a partial has risen or fallen at an onset if it changes by these
ENDED_SHARE, DAMPED_SHARE = 1 / 3, 0.9  # of a note's partials fall
STRUCK_SHARE, MAYBE_STRUCK_SHARE = 0.5, 0.15  # of a note's partials rise
STEADY_SHARE = 0.75  # of its odd partials do neither, if only the octave above it was struck
FRESH_RATIO = 1.5  # a new partial is this much louder than what was at its frequency before
RINGING_SHARE = 2 / 3  # of a new note may have been sounding already
FADED_POWER, STOPPED_POWER = (
    1e-4,
    3e-3,
)  # a note ends below these shares of its top and recent power
SILENT_POWER = 0.03  # a note has paused below this share of its power
WAVERING_SHARE = 0.003  # of the frequency, as RMS; a steady pitch moves less
VIBRATO_SHARES = 0.02, 0.12  # of the frequency, from low to high: the least and the widest vibrato

# Separating two voices with vibrato
HARMONIC_STIFFNESS = 1e-4  # the highest B of a voice
STEADY_S = 0.6  # a partial keeps its share of its voice for this long
RESOLVED_BINS = 3.0  # closer partials overlap
EXPLAINED_SHARE = 0.75  # of the overlapping tracks' energy, or else they are left as they are

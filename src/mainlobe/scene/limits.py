"""The limits on inputs. A value past a limit is refused before any work is done."""

MAX_TONES = 16
MIN_LENGTH = 4
MAX_LENGTH = 262_144
MAX_FFT_SIZE = 4_194_304
MAX_MEASURED = 4_194_304  # samples in a frame of `measure`
MAX_TRIALS = 100_000
MAX_LINK_CHARACTERS = 8_000

# Wide enough for any use, and narrow enough that no product or square of them overflows.
MIN_SAMPLE_RATE_HZ = 1e-9
MAX_SAMPLE_RATE_HZ = 1e12
MAX_LEVEL_DB = 200.0
MAX_SAMPLE = 1e100
MAX_PHASE_DEG = 1e6
MIN_SNR_DB = -100.0
MAX_SNR_DB = 300.0
MAX_SEED = 10**15  # a link's numbers are read as floats, which hold every whole number up to here


MAX_GAIN_DB = 120.0  # the largest boost or cut of a group of tracks in a mix
MAX_COMPARED = 4  # windows, or lengths, in one plot
MAX_CHANNELS = 255
MAX_LISTED_PEAKS = 200
MAX_FILE_BYTES = 300_000_000
MAX_TEXT_BYTES = 100_000_000
MAX_MODELLED = 1e30  # the model works in single precision
MAX_SECONDS = 30 * 60  # the longest recording
# A recording with at most this many samples may be longer, as a slowly sampled data log often is.
MAX_SLOW_SAMPLES = MAX_SECONDS * 8000
MAX_START_S = MAX_SLOW_SAMPLES / MIN_SAMPLE_RATE_HZ
THREE_SAMPLES_DB = (-20, 0)  # the levels that the topic Parabola can show
MAX_STUDENT_CHARACTERS = 255  # the longest id that SCORM 1.2 allows

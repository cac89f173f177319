"""sms-tools' side of `resynthesis.py`, which runs this in the peer's own environment.

Arguments: a .npy file, whose samples are replaced by the tones, and the rate. Prints the seconds.
"""

import sys
from time import process_time

import numpy as np

if __name__ == "__main__":
    from smstools.models import sineModel

    path, rate = sys.argv[1], int(sys.argv[2])
    samples = np.load(path)
    start_s = process_time()
    # Hamming 2001, FFT 2048, hop 128; up to 150 sines above -80 dB that last 0.02 s.
    tracks = sineModel.sineModelAnal(
        samples, rate, np.hamming(2001), 2048, 128, -80, 150, 0.02, 10, 0.001
    )
    tones = sineModel.sineModelSynth(*tracks, 512, 128, rate)
    print(process_time() - start_s)
    np.save(path, np.pad(tones, (0, len(samples)))[: len(samples)])

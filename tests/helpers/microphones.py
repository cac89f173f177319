"""Stands in for web/page/microphone.js in native tests, and watches the real one in a browser."""

import io

import numpy as np
import soundfile

RATE = 48_000
# Keeps each stream and context in `used`. While `prompted` is pending, so is the permission.
WATCH = """(isMadeUp) => {
    window.used = [];
    const {getUserMedia} = MediaDevices.prototype;
    const madeUp = () => {
        const context = new AudioContext();
        const [tone, end] = [new OscillatorNode(context), context.createMediaStreamDestination()];
        tone.connect(end);
        tone.start();
        end.stream.getTracks()[0].stop = function () {
            MediaStreamTrack.prototype.stop.call(this);
            context.close();
        };
        return end.stream;
    };
    navigator.mediaDevices.getUserMedia = async function (wanted) {
        await window.prompted;
        const stream = isMadeUp ? madeUp() : await getUserMedia.call(this, wanted);
        used.push(stream.getTracks()[0]);
        return stream;
    };
    AudioContext.prototype.createMediaStreamSource = function (mediaStream) {
        used.push(this);
        return new MediaStreamAudioSourceNode(this, {mediaStream});
    };
}"""
IS_RELEASED = """used.length > 0
    && used.every((one) => one.readyState === "ended" || one.state === "closed")"""


def tones(*frequencies_hz, seconds=0.5, level=0.1, rate=RATE, seed=0):
    """Tones of one amplitude, at random phases, over a little hiss."""
    generator, times = np.random.default_rng(seed), np.arange(round(seconds * rate)) / rate
    samples = 1e-4 * generator.standard_normal(len(times))
    for hz in frequencies_hz:
        samples += level * np.cos(2 * np.pi * (hz * times + generator.random()))
    return samples


def hear(app, samples, rate=RATE, parts_per_s=4):
    """Send the samples in parts, after a press of Start if the microphone is off."""
    for start in range(0, len(samples), step := rate // parts_per_s):
        data = samples[start : start + step].astype(np.float32).tobytes()
        is_on = bool(app.store.memory.live and app.store.memory.live.is_on)
        app.ask(kind="sound", data=data, rate=rate, brief=is_on)
    return app


def send_wav(app, samples, rate=RATE, name="mainlobe-microphone.wav"):
    soundfile.write(stream := io.BytesIO(), samples, rate, "FLOAT", format="WAV")
    return app.ask(kind="file", step="header", name=name, data=stream.getvalue())


def freeze(app):
    live = app.store.memory.live
    return send_wav(app, live.samples, live.sample_rate).ask(kind="sound", step="stop")

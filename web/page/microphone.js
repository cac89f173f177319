// @ts-check
// Carries the microphone's samples to ui/state/microphone.py, and makes a WAV file of the last ones.

// Voice processing takes a steady tone for noise, and removes it.
const RAW_SOUND = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
// It posts blocks of 1024 samples, which is more often than anyone can see.
const TAP = `registerProcessor("tap", class extends AudioWorkletProcessor {
  block = new Float32Array(1024);
  filled = 0;
  process([[samples]]) {
    if (!samples) return true;
    this.block.set(samples, this.filled);
    this.filled = (this.filled + samples.length) % this.block.length;
    if (!this.filled) this.port.postMessage(this.block);
    return true;
  }
})`;
const KEPT_SECONDS = 4;
const LEAST_SECONDS = 0.25;

/**
 * One use of the microphone, from Start until it is released.
 * @typedef {object} Hearing
 * @property {AudioContext} context
 * @property {MediaStream} [stream]
 * @property {Float32Array<ArrayBuffer>[]} sent the blocks that Python has
 * @property {Float32Array<ArrayBuffer>[]} unsent
 */

export class Microphone {
  /** @type {HTMLElement} */
  #root;
  /** @type {import("./client.js").Client} */
  #client;
  /** @type {Hearing | null} */
  #hearing = null;
  #hasToldPython = false;
  // In a guide or a notebook, nothing else would show that the microphone is still on.
  #sight = new IntersectionObserver((changes) => {
    if (this.#hearing && !changes.at(-1)?.isIntersecting) this.#stop("away");
  });

  /**
   * @param {HTMLElement} root
   * @param {import("./client.js").Client} client
   * @param {AbortSignal} signal
   */
  constructor(root, client, signal) {
    [this.#root, this.#client] = [root, client];
    const stopIfHidden = () => document.hidden && this.#hearing && this.#stop("hidden");
    document.addEventListener("visibilitychange", stopIfHidden, { signal });
    signal.addEventListener("abort", () => this.#release());
  }

  /** @param {HTMLElement} button */
  isOn(button) {
    return this.#hearing !== null && button.id === "microphone";
  }

  /**
   * Start, or freeze.
   * @param {(file: File) => Promise<void>} open
   */
  async toggle(open) {
    if (!this.#hearing) return this.#start();
    const { sent, context } = this.#hearing;
    if (!sent.length) return this.#stop();
    if (samplesIn(sent) < LEAST_SECONDS * context.sampleRate) return this.#stop("short");
    this.#release();
    await open(floatWav(sent, context.sampleRate));
    if (!this.#hearing) this.#stop(); // in case the file was refused
  }

  // Its button is the only way to stop the microphone, so it stops when the button goes.
  followPage() {
    const button = this.#root.querySelector("#microphone");
    // A notebook's Python outlasts a reload of the page, and may think that it is still on.
    const isLeftOn = !this.#hasToldPython && button?.hasAttribute("data-on");
    if (this.#hearing ? !button?.getClientRects().length : isLeftOn) this.#stop();
  }

  // One request at most is waiting or under way, so a slow Python skips pictures and never lags.
  sendNews() {
    const hearing = this.#hearing;
    if (!hearing?.unsent.length || this.#client.hasSound) return;
    const rate = hearing.context.sampleRate;
    const fill = () => {
      const blocks = hearing.unsent.splice(0);
      const brief = hearing.sent.length > 0;
      hearing.sent = lastSeconds([...hearing.sent, ...blocks], rate);
      const samples = new Float32Array(samplesIn(blocks));
      for (const [at, block] of blocks.entries()) samples.set(block, at * block.length);
      return { data: samples.buffer, rate, brief };
    };
    this.#client.submit({ kind: "sound", fill }).then((/** @type {{error?: string}} */ answer) => {
      if (answer.error && this.#hearing === hearing) this.#stop();
    });
  }

  async #start() {
    if (!navigator.mediaDevices) return this.#stop("insecure");
    const { audioSession } = /** @type {any} */ (navigator);
    if (audioSession) audioSession.type = "play-and-record";
    /** @type {Hearing} */
    const hearing = { context: new AudioContext(), sent: [], unsent: [] }; // only during the click
    this.#hearing = hearing;
    this.#hasToldPython = true;
    this.#sight.observe(this.#root);
    this.#label("■ Cancel");
    try {
      hearing.stream = await navigator.mediaDevices.getUserMedia({ audio: RAW_SOUND });
      if (this.#hearing === hearing) await this.#tap(hearing, hearing.stream);
    } catch (error) {
      const policy = /** @type {any} */ (document).featurePolicy;
      const { name } = /** @type {Error} */ (error);
      const isFrames = name === "SecurityError" || policy?.allowsFeature("microphone") === false;
      if (this.#hearing === hearing) this.#stop(isFrames ? "framed" : name);
    }
    if (this.#hearing !== hearing) stopTracks(hearing); // it was allowed only after the user left
  }

  /**
   * @param {Hearing} hearing
   * @param {MediaStream} stream
   */
  async #tap(hearing, stream) {
    const { context } = hearing;
    stream.getTracks()[0].onended = () => this.#stop("ended");
    await context.audioWorklet.addModule(`data:text/javascript,${encodeURIComponent(TAP)}`);
    const tap = new AudioWorkletNode(context, "tap", {
      channelCount: 1,
      channelCountMode: "explicit",
    });
    tap.port.onmessage = ({ data }) => {
      if (this.#hearing !== hearing) return;
      if (!this.#root.isConnected) return this.#stop();
      if (!hearing.sent.length) this.#label("■ Freeze");
      hearing.unsent = lastSeconds([...hearing.unsent, data], context.sampleRate);
      this.sendNews();
    };
    context.createMediaStreamSource(stream).connect(tap).connect(context.destination);
    await context.resume();
  }

  #stop(why = "") {
    this.#release();
    this.#hasToldPython = true;
    this.#client.submit({ kind: "sound", step: "stop", why });
  }

  #release() {
    if (!this.#hearing) return;
    this.#sight.disconnect();
    stopTracks(this.#hearing);
    this.#hearing.context.close();
    this.#hearing.unsent = []; // so that a request which still waits changes nothing
    this.#hearing = null;
    this.#label("● Start");
  }

  /** @param {string} words */
  #label(words) {
    const text = this.#root.querySelector("#microphone")?.firstChild;
    if (text) text.nodeValue = words;
  }
}

/** @param {Hearing} hearing */
function stopTracks({ stream }) {
  for (const track of stream?.getTracks() ?? []) track.stop();
}

/** @param {Float32Array[]} blocks */
function samplesIn(blocks) {
  return blocks.length * (blocks[0]?.length ?? 0);
}

/**
 * @param {Float32Array<ArrayBuffer>[]} blocks
 * @param {number} sampleRate
 */
function lastSeconds(blocks, sampleRate) {
  return blocks.slice(-Math.ceil((KEPT_SECONDS * sampleRate) / (blocks[0]?.length ?? 1)));
}

/**
 * By the file's name, ui/state/upload.py knows where it comes from.
 * @param {Float32Array<ArrayBuffer>[]} blocks
 * @param {number} sampleRate
 */
function floatWav(blocks, sampleRate) {
  const [monoFloats, frameAndBits] = [0x10003, 0x200004];
  const bytes = 4 * samplesIn(blocks);
  /** @param {number[]} values */
  const words = (...values) => new Uint32Array(values);
  const layout = words(16, monoFloats, sampleRate, 4 * sampleRate, frameAndBits);
  const header = ["RIFF", words(36 + bytes), "WAVEfmt ", layout, "data", words(bytes)];
  return new File([...header, ...blocks], "mainlobe-microphone.wav");
}

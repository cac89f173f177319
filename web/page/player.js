// Plays one sound at a time, and only in answer to a press of a button.

const STOP_SECONDS = 0.04; // a sound that is cut off at once clicks
// Whoever starts a sound says so here, to the other figures, frames and cells of the same origin.
const SOUND_CHANNEL = "mainlobe sound";

export class Player {
  #context = null;
  #playing = null;

  // Whether this button's sound is playing or on its way.
  isOn(button) {
    return this.#playing?.button === button;
  }

  // `load` resolves to the bytes of a WAV file, already faded and within full scale.
  async toggle(button, load) {
    const wasOn = this.isOn(button);
    this.stop();
    if (wasOn) return;
    if (navigator.audioSession) navigator.audioSession.type = "playback"; // iOS's silent mode
    this.#context ??= new AudioContext(); // now: a browser allows it only during the click
    this.#context.resume();
    const playing = { button, channel: new BroadcastChannel(SOUND_CHANNEL) };
    playing.channel.postMessage("stop");
    playing.channel.onmessage = () => this.stop();
    this.#playing = playing;
    button.setAttribute("aria-pressed", "true");
    const finish = () => this.#playing === playing && this.stop();
    const bytes = await load();
    if (!bytes) return finish();
    const buffer = await this.#context.decodeAudioData(bytes.slice(0)).catch(finish);
    if (this.#playing !== playing) return;
    playing.gain = new GainNode(this.#context);
    playing.source = new AudioBufferSourceNode(this.#context, { buffer });
    playing.source.connect(playing.gain).connect(this.#context.destination);
    playing.source.onended = finish;
    playing.source.start();
  }

  // Its button is the only way to stop a sound, so the sound ends when the button goes.
  stopIfHidden() {
    if (this.#playing && !this.#playing.button.isConnected) this.stop();
  }

  stop() {
    const { button, channel, source, gain } = this.#playing ?? {};
    this.#playing = null;
    channel?.close();
    button?.setAttribute("aria-pressed", "false");
    if (!source) return;
    const now = this.#context.currentTime;
    gain.gain.setValueAtTime(1, now).linearRampToValueAtTime(0, now + STOP_SECONDS);
    source.stop(now + STOP_SECONDS);
  }
}

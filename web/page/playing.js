// @ts-check
// Moves the slider that the key `play` names. Each position goes to Python as a step of a drag.

const CROSSING_MS = 8000; // from one end of a slider to the other
const SILENCE_MS = 1000; // the slider waits for a Python that has been silent for longer
const LAG_MS = 600; // longer than client.js lets the whole page wait in a drag
const SLOW_MS = 1500; // a step waits this long at most for a slow plot
const ONLY_READS = ["get", "work", "export", "sound"];
const PAUSING = ".plot, input, select, textarea"; // any edit pauses, but these begin before theirs

export class Playing {
  /** @type {HTMLElement} */
  #root;
  /** @type {import("./client.js").Client} */
  #client;
  /** @type {HTMLInputElement | null} */
  #slider = null;
  #crossings = 0; // the place in a round: from 0 to 1 it goes up, and from 1 to 2 down
  #frame = 0;
  #movedAt = 0;
  #steppedAt = 0;
  #heardAt = 0;
  #briefAt = -Infinity;
  #isSeen = false;
  #isHeld = false;
  #isByHand = false;
  #calm = matchMedia("(prefers-reduced-motion: reduce)");

  /**
   * @param {HTMLElement} root
   * @param {import("./client.js").Client} client
   * @param {AbortSignal} signal
   */
  constructor(root, client, signal) {
    [this.#root, this.#client] = [root, client];
    const sight = new IntersectionObserver((entries) => {
      this.#isSeen = Boolean(entries.at(-1)?.isIntersecting);
      this.#update();
    });
    sight.observe(root);
    signal.addEventListener("abort", () => {
      sight.disconnect();
      cancelAnimationFrame(this.#frame);
    });
    this.#calm.addEventListener("change", () => this.#update(), { signal });
    root.addEventListener("click", (event) => {
      const button = around(event, ".play");
      if (!button) return;
      this.#isByHand = button.getAttribute("aria-pressed") !== "true";
      this.#ask(this.#isByHand ? button.id.replace("play-", "") : "off");
    });
    root.addEventListener("keydown", (event) => {
      const button = around(event, "[type=range]")?.nextElementSibling;
      if (event.key === " " && button instanceof HTMLElement) {
        event.preventDefault();
        if (!event.repeat) button.click();
      } else if (this.#isOn && event.key !== "Tab" && around(event, PAUSING)) this.#ask("off");
    });
    // After a link has started a slider, the focus may be outside the root.
    /** @param {KeyboardEvent} event */
    const pauseAtEscape = ({ key }) => {
      if (key === "Escape" && this.#isOn && this.#isSeen) this.#ask("off");
    };
    addEventListener("keydown", pauseAtEscape, { signal });
    // The pause waits for the release, since it would fit the axes anew under the hand.
    root.addEventListener("pointerdown", (event) => {
      this.#isHeld = this.#isOn && Boolean(around(event, PAUSING));
      if (this.#isHeld && around(event, "select")) release(event);
    });
    /** @param {Event} event */
    const release = ({ type }) => {
      const isScroll = type === "pointercancel";
      if (this.#isHeld && this.#slider && !isScroll) this.#ask("off");
      this.#isHeld = false;
    };
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, release, { signal });
  }

  /**
   * Whether this is the moving slider, whose position is newer than any answer's.
   * @param {Element} element
   */
  moves(element) {
    return element === this.#slider && this.#client.hasStep;
  }

  /**
   * Take note of an answer that has been drawn, and return whether it shows a passing position.
   * @param {{card?: string}} answer
   * @param {{kind: string, playing?: boolean}} [request]
   */
  follow(answer, request) {
    const button = this.#root.querySelector(".play[data-on]");
    const slider = /** @type {HTMLInputElement | null} */ (button?.previousElementSibling ?? null);
    const goesOn = request?.playing || ONLY_READS.includes(request?.kind ?? "");
    const isPassing = Boolean(slider && slider === this.#slider && goesOn);
    this.#slider = slider;
    this.#isByHand &&= Boolean(slider) || this.#client.awaits("play");
    if (slider && !isPassing) {
      const [low, high] = sliderEnds(slider);
      this.#crossings = (slider.valueAsNumber - low) / (high - low || 1);
      this.#steppedAt = performance.now();
      this.#keepCalm(false); // another page may need less room
      slider.closest("details")?.setAttribute("open", "");
    }
    this.#heardAt = performance.now();
    if (answer.card) this.#briefAt = this.#heardAt;
    this.#update();
    return isPassing;
  }

  get #isOn() {
    return Boolean(this.#slider) && (this.#isByHand || !this.#calm.matches);
  }

  /** @param {string} name */
  #ask(name) {
    this.#client.submit({ kind: "edit", values: { play: name } });
  }

  #update() {
    const [root, isOn] = [this.#root, this.#isOn];
    this.#slider?.nextElementSibling?.setAttribute("aria-pressed", String(isOn));
    root.classList.toggle("is-behind", isOn && this.#heardAt - this.#briefAt < LAG_MS);
    if (isOn || root.classList.contains("is-playing")) this.#keepCalm(isOn);
    if (isOn && this.#isSeen && !this.#frame) {
      this.#movedAt = performance.now();
      this.#frame = requestAnimationFrame(() => this.#step());
    }
  }

  /**
   * A screen reader is told no passing verdict, and a shorter one does not move the plots.
   * @param {boolean} isOn
   */
  #keepCalm(isOn) {
    this.#root.classList.toggle("is-playing", isOn);
    for (const region of this.#root.querySelectorAll(".verdict, .goals, .readout p")) {
      region.setAttribute("aria-live", isOn ? "off" : "polite");
    }
    const answer = /** @type {HTMLElement} */ (this.#root.querySelector(".answer"));
    answer.style.minHeight = isOn ? `${answer.getBoundingClientRect().height}px` : "";
  }

  // A hidden tab has no frames, so it rests too.
  #step() {
    const [slider, now] = [this.#slider, performance.now()];
    const elapsedMs = Math.min(now - this.#movedAt, SILENCE_MS);
    this.#movedAt = now;
    this.#frame = 0;
    if (!slider || !this.#isOn || !this.#isSeen) return;
    this.#frame = requestAnimationFrame(() => this.#step());
    const isUnanswered = !this.#client.isIdle && now - this.#heardAt > SILENCE_MS;
    if (this.#isHeld || this.#client.hasInput || isUnanswered) return;
    const { key = "", stops, turns } = slider.dataset;
    this.#crossings = (this.#crossings + elapsedMs / CROSSING_MS) % (turns === undefined ? 2 : 1);
    // Slow work runs only between steps, so a slow main plot needs a rest after each.
    const isDrawing = this.#root.querySelector(".card:first-child > progress");
    if (isDrawing && now - this.#steppedAt < SLOW_MS) return;
    const [before, [low, high]] = [slider.value, sliderEnds(slider)];
    slider.valueAsNumber = high - (high - low) * Math.abs(1 - this.#crossings);
    if (slider.value === before) return;
    this.#steppedAt = now;
    const value = stops ? stops.split(" ")[slider.valueAsNumber] : slider.value;
    this.#client.submit({ kind: "edit", values: { [key]: value }, dragging: true, playing: true });
  }
}

/** @param {HTMLInputElement} slider */
function sliderEnds(slider) {
  return [Number(slider.min), Number(slider.max)];
}

/**
 * @param {Event} event
 * @param {string} selector
 */
function around({ target }, selector) {
  return /** @type {Element} */ (target).closest(selector);
}

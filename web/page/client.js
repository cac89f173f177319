// The queue between the page and Python. One request is under way at a time, and a waiting edit
// gives way to a newer one of the same control, so a drag never builds a backlog.
// The next request is sent before the last answer is painted, so that Python computes meanwhile.

import { clamp } from "./numbers.js";

const PAUSE_MS = 120; // how long a drag must rest before slow plots start
// In a drag the spectrum follows every step. The rest of the page follows as often as it can on
// this share of the time, within these gaps.
const WHOLE_PAGE_SHARE = 1 / 6;
const WHOLE_PAGE_MS = [100, 500];
const PROGRESS_MS = [150, 500]; // slow work is drawn ever less often, since drawing holds it up
const UNASKED = ["work", "sound"]; // the kinds of request that are no input of the user

export class Client {
  #waiting = [];
  #current = null;
  #lastId = Math.floor(Math.random() * 1e12); // a notebook may show one app twice
  #timer = null;
  #wholePageAt = 0;
  #wholePageCostMs = 0;
  #inputAt = 0;
  #workSince = null; // of slow work that is not yet drawn

  // A host may go on with slow work for `request.forMs`, unless `interrupt` is called.
  constructor({ send, interrupt }) {
    Object.assign(this, { send, interrupt });
  }

  // Resolves to Python's answer once it is painted.
  submit(request) {
    clearTimeout(this.#timer);
    const last = this.#waiting.at(-1);
    let entry = last;
    if (!last || !sameControl(last.request, request)) {
      entry = {};
      entry.answered = new Promise((resolve) => {
        entry.resolve = resolve;
      });
      this.#waiting.push(entry);
    }
    entry.request = { ...request, id: ++this.#lastId };
    if (this.#current?.request.kind === "work") this.interrupt?.();
    this.#sendNext();
    return entry.answered;
  }

  get isIdle() {
    return !this.#current;
  }

  // Whether anything that the user has asked for has yet to be answered.
  get hasInput() {
    return this.#requests.some(({ playing, kind }) => !playing && !UNASKED.includes(kind));
  }

  // Whether samples of the microphone have yet to be answered.
  get hasSound() {
    return this.#requests.some(({ kind }) => kind === "sound");
  }

  // Whether a step of a playing slider has yet to be answered.
  get hasStep() {
    return this.#requests.some(({ playing }) => playing);
  }

  // Whether the user's edit of this control has yet to be answered.
  awaits(key) {
    return this.#requests.some(({ playing, values }) => !playing && key in (values ?? {}));
  }

  get #requests() {
    return [this.#current, ...this.#waiting].flatMap((entry) => entry?.request ?? []);
  }

  // `paint` shows the answer, and meanwhile Python works on the next request.
  async receive(answer, paint) {
    const entry = this.#current?.request.id === answer.id ? this.#current : null;
    const isDrag = entry?.request.dragging;
    this.#advance(entry, answer.busy, isDrag ? PAUSE_MS : 0);
    const next = this.#current?.request;
    const isOvertaken = answer.card && next && !next.dragging && next.kind !== "sound";
    if (!isOvertaken) await paint(entry?.request);
    if (isDrag && !answer.card) this.#wholePageCostMs = performance.now() - this.#wholePageAt;
    entry?.resolve(answer);
  }

  #advance(answered, hasSlowWork, restMs) {
    if (this.#current === answered) this.#current = null;
    this.#sendNext();
    if (!hasSlowWork || this.#current) return;
    clearTimeout(this.#timer);
    const work = () => this.submit({ kind: "work" });
    if (restMs) this.#timer = setTimeout(work, restMs);
    else work(); // a timer would wait behind the painting
  }

  // Python will not answer the request under way.
  abandon(error) {
    this.#current?.resolve({ error });
    this.#current = null;
    this.#sendNext();
  }

  // This page is being replaced, and none of its requests will be answered.
  close(error) {
    clearTimeout(this.#timer);
    for (const entry of this.#waiting.splice(0)) entry.resolve({ error });
    this.abandon(error);
  }

  #sendNext() {
    if (this.#current || !this.#waiting.length) return;
    this.#current = this.#waiting.shift();
    const { request } = this.#current;
    if (request.kind === "sound") {
      const { fill, ...rest } = request; // filled only now, so that it has the newest samples
      return this.send({ ...rest, ...fill?.() });
    }
    if (request.kind === "work") this.#paceWork(request);
    else this.#paceInput(request);
    this.send(request);
  }

  #paceInput(request) {
    this.#inputAt = performance.now();
    const gapMs = clamp(this.#wholePageCostMs / WHOLE_PAGE_SHARE, ...WHOLE_PAGE_MS);
    request.brief = Boolean(request.dragging) && this.#inputAt < this.#wholePageAt + gapMs;
    if (!request.brief) this.#wholePageAt = this.#inputAt;
    this.#workSince = null;
  }

  #paceWork(request) {
    const now = performance.now();
    this.#workSince ??= now;
    const gapMs = clamp((this.#workSince - this.#inputAt) / 5, ...PROGRESS_MS);
    const leftMs = this.#workSince + gapMs - now;
    request.brief = leftMs > 0;
    if (!request.brief) this.#workSince = null;
    else if (this.interrupt) request.forMs = leftMs;
  }
}

// Only a drag's positions may be skipped: each click on a button counts.
function sameControl(older, newer) {
  const keys = (request) => Object.keys(request.values ?? {}).join();
  return (older.dragging || older.repeats) && newer.kind === "edit" && keys(older) === keys(newer);
}

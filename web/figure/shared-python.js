// @ts-check
// The one Python that all the figures on a page share, and the order in which it serves them.

import { Assets } from "../shell/assets.js";
import { Engine, mayRestartAfterCrash } from "../shell/engine.js";
import { inflate } from "../worker/inflate.js";

/**
 * @typedef {{kind: string, dragging?: boolean, data?: ArrayBuffer}} PageRequest
 * @typedef {object} Served what Python needs of a figure
 * @property {number} id
 * @property {() => boolean} isSeen
 * @property {(message: object) => void} receive an answer
 * @property {(why: string) => void} abandon its request will get no answer
 * @property {(text: string) => void} showProgress
 * @property {(why: string, mayRestart: boolean) => void} lose Python has stopped
 * @typedef {{figure: Served, request: PageRequest}} Turn
 */

// After input to one figure, the slow work of the others waits this long, or longer in a drag.
const QUIET_MS = 250;
const HELD_MS = 5000;

/**
 * The page's code finds Bokeh under this name, so that the host page gains no global.
 * @type {unknown}
 */
export let Bokeh;

export class SharedPython {
  /** @type {Set<Served>} */
  #figures = new Set();
  /** @type {Turn[]} */
  #waiting = [];
  /** @type {Turn[]} those that wait for a download */
  #parked = [];
  /** @type {Turn | undefined} */
  #current;
  /** @type {{figure?: Served, until: number}} */
  #inUse = { until: 0 };
  /** @type {Promise<void> | undefined} */
  #started;
  /** @type {Engine | undefined} */
  #engine;
  #timer = 0;

  /** @param {any} site */
  constructor(site) {
    this.site = site;
    this.assets = new Assets(site.assets);
  }

  /**
   * Serve a figure from now on. Resolves once Python and Bokeh are ready.
   * @param {Served} figure
   */
  join(figure) {
    this.#figures.add(figure);
    this.#started ??= this.#start().catch((error) => {
      this.#stop();
      throw error;
    });
    return this.#started;
  }

  /** @param {Served} figure */
  leave(figure) {
    this.#figures.delete(figure);
    this.#withdraw(figure);
    this.#engine?.forget(figure.id);
  }

  /**
   * @param {Served} figure
   * @param {PageRequest} request
   */
  send(figure, request) {
    if (!this.#figures.has(figure)) return;
    this.#waiting.push({ figure, request });
    if (request.kind !== "work") {
      this.#inUse = { figure, until: performance.now() + (request.dragging ? HELD_MS : QUIET_MS) };
      if (this.#current?.request.kind === "work") this.#engine?.interrupt();
    }
    this.#sendNext();
  }

  /**
   * A figure has input, which waits behind its own slow work.
   * @param {Served} figure
   */
  interrupt(figure) {
    if (this.#current?.figure === figure) this.#engine?.interrupt();
    else if (this.#withdraw(figure)) figure.abandon("");
  }

  async #start() {
    const engine = new Engine(this.site, this.assets, {
      /** @type {(share: number, text: string) => void} */
      progress: (_, text) => {
        for (const figure of this.#figures) figure.showProgress(text);
      },
      /** @type {(patch: object, buffers: Map<string, ArrayBuffer>) => void} */
      patch: (patch, buffers) =>
        this.#finish()?.receive({ ...patch, ...Object.fromEntries(buffers) }),
      pack: () => this.#current?.figure.showProgress("Loading more of the explorer"),
      postpone: () => this.#park(),
      resume: () => {
        this.#waiting.push(...this.#parked.splice(0));
        this.#sendNext();
      },
      /** @param {string} why */
      problem: (why) => {
        for (const { figure } of this.#parked.splice(0)) figure.abandon(why);
      },
      /** @param {string} why */
      abandon: (why) => this.#finish()?.abandon(why),
      /** @param {string} why */
      crash: (why) => this.#crash(why),
    });
    this.#engine = engine;
    await Promise.all([this.#loadBokeh(), engine.start(Promise.resolve(), Promise.resolve())]);
  }

  async #loadBokeh() {
    if (Bokeh) return;
    const scripts = await inflate("bokeh.js", await this.assets.load("bokeh.js"));
    // Bokeh's own script comes first, and puts itself on `this`. Figures need none of Panel's.
    // It must not see a `define` of the page, such as Moodle's, or replace the page's `sprintf`.
    const script = scripts.slice(0, this.site.bokehBytes);
    const parts = ["export default function (define) {\n", script, "\n}"];
    const url = URL.createObjectURL(new Blob(parts, { type: "text/javascript" }));
    const holder = { Bokeh };
    const { default: run } = await import(url).finally(() => URL.revokeObjectURL(url));
    await this.#engine?.headStart;
    const before = Object.getOwnPropertyDescriptors(window);
    run.call(holder);
    for (const name of ["sprintf", "vsprintf"]) {
      if (before[name]) Object.defineProperty(window, name, before[name]);
      else Reflect.deleteProperty(window, name);
    }
    Bokeh = holder.Bokeh;
  }

  // Input goes first, then the slow work of figures in sight, and then that of the rest.
  #sendNext() {
    clearTimeout(this.#timer);
    if (this.#current || !this.#waiting.length) return;
    const quietMs = this.#inUse.until - performance.now();
    const allowed = this.#waiting.filter(
      ({ figure }) => quietMs <= 0 || figure === this.#inUse.figure,
    );
    const turn =
      this.#waiting.find(({ request }) => request.kind !== "work") ??
      allowed.find(({ figure }) => figure.isSeen()) ??
      allowed[0];
    if (!turn) {
      this.#timer = setTimeout(() => this.#sendNext(), quietMs);
      return;
    }
    this.#waiting.splice(this.#waiting.indexOf(turn), 1);
    this.#current = turn;
    this.#engine?.send({ ...turn.request, figure: turn.figure.id });
  }

  // Ends the current turn, and returns its figure if that is still on the page.
  #finish() {
    const figure = this.#current?.figure;
    this.#current = undefined;
    queueMicrotask(() => this.#sendNext()); // after the figure has had the chance to ask again
    return figure && this.#figures.has(figure) ? figure : undefined;
  }

  #park() {
    const turn = this.#current;
    const figure = this.#finish();
    // A file's bytes have gone to the worker, so that request cannot be sent again.
    if (turn?.request.data) figure?.abandon("A part of the explorer could not be loaded.");
    else if (turn && figure) this.#parked.push(turn);
  }

  /**
   * Drop a figure's requests that are not under way, and tell whether there were any.
   * @param {Served} figure
   */
  #withdraw(figure) {
    const count = this.#waiting.length + this.#parked.length;
    this.#waiting = this.#waiting.filter((turn) => turn.figure !== figure);
    this.#parked = this.#parked.filter((turn) => turn.figure !== figure);
    return this.#waiting.length + this.#parked.length < count;
  }

  /** @param {string} why */
  #crash(why) {
    const mayRestart = mayRestartAfterCrash();
    this.#stop();
    for (const figure of [...this.#figures]) figure.lose(`Python stopped: ${why}.`, mayRestart);
  }

  #stop() {
    this.#engine?.stop();
    this.#engine = this.#started = this.#current = undefined;
    [this.#waiting, this.#parked] = [[], []];
  }
}

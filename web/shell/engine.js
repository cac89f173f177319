// The page's end of the worker: feeds it its files, and turns its answers into Bokeh patches.

import { nextTask } from "../page/tasks.js";
import { forgetHeap, keepHeap, readHeap } from "../worker/heap.js";
import { POLICY_ADVICE } from "./hosting.js";

const START_FILES = [
  "pyodide.mjs",
  "pyodide.asm.mjs",
  "pyodide.asm.wasm",
  "python_stdlib.zip",
  "start.pack",
];
const LONGEST_START_MS = 120_000;
const LONGEST_RESTORE_MS = 30_000;
const LONGEST_HEAD_START_MS = 600;
const CALM_MS = 1000; // without input, before the heap is compressed
// A worker that dies tells nobody. So it confirms each request at once, and while Python works it
// sends a sign of life every second. Only one long call into NumPy can hold those back.
const LONGEST_SILENCE_MS = 10_000;
const LONGEST_DOWNLOAD_GAP_MS = 45_000;
const LONGEST_ANSWER_MS = 300_000;
let longestCallMs = 15_000; // doubled after each restart, in case the device is only slow
const NO_WEBASSEMBLY =
  "This browser has no WebAssembly, or has it switched off, so the picture cannot be changed. " +
  "Open the page in a current Chrome, Edge, Firefox or Safari.";
const NO_MEMORY = "the browser is out of memory; close other tabs, or use a shorter window";

const LEAST_LIFE_MS = 20_000; // a worker that dies twice this quickly will die again
let lastCrash = -Infinity;

// Notes a crash, and tells whether Python is worth starting again without asking.
export function mayRestartAfterCrash() {
  const livedMs = performance.now() - lastCrash;
  lastCrash = performance.now();
  return livedMs > LEAST_LIFE_MS;
}

export class Engine {
  // `on` has a handler for each thing that can happen; shell.js shows them all.
  constructor(site, assets, on) {
    Object.assign(this, { site, assets, on });
    this.ready = new Promise((resolve, reject) => {
      this.started = { resolve, reject };
    });
    // Bokeh's script blocks the page for a while, so a restore gets its files before that runs.
    this.headStart = new Promise((resolve) => {
      this.endHeadStart = resolve;
      setTimeout(resolve, LONGEST_HEAD_START_MS);
    });
  }

  // Without a saved heap, downloads begin once `mayLoad` resolves, and Python once `mayRun` does.
  async start(mayLoad, mayRun) {
    if (typeof WebAssembly === "undefined") throw new Error(NO_WEBASSEMBLY);
    const kept = Promise.resolve(this.heapKey && readHeap(this.heapKey));
    this.spawn(mayRun, kept);
    kept.then((heap) => heap || this.endHeadStart());
    await Promise.race([mayLoad, kept.then((heap) => heap || mayLoad)]);

    const total = START_FILES.reduce((sum, name) => sum + this.assets.manifest[name].bytes, 0);
    let loaded = 0;
    const count = (bytes) => {
      loaded = Math.min(loaded + bytes, total);
      const amount = `${(loaded / 1e6).toFixed(1)} of ${(total / 1e6).toFixed(1)} MB`;
      if (this.worker) this.on.progress((0.6 * loaded) / total, `Loading Python: ${amount}`);
    };
    const fed = Promise.all(START_FILES.map((name) => this.feed(name, count)));
    await Promise.race([fed, this.ready]);
    kept.then(this.endHeadStart);
    if (!this.worker) return;
    this.on.progress(0.65, "Starting Python");
    const giveUp = () => this.receive({ crashed: "it took too long" });
    const timers = [
      setTimeout(giveUp, LONGEST_START_MS),
      setTimeout(() => this.usesHeap && giveUp(), LONGEST_RESTORE_MS),
    ];
    await this.ready.finally(() => timers.forEach(clearTimeout));
  }

  // `kept` resolves as `readHeap` does.
  async spawn(mayRun, kept) {
    const source = encodeURIComponent(this.site.worker);
    let worker;
    try {
      worker = new Worker(`data:text/javascript,${source}`, { type: "module" });
    } catch (error) {
      return this.started.reject(error);
    }
    this.worker = worker;
    worker.onmessage = ({ data }) => this.receive(data);
    worker.onerror = (event) => {
      event.preventDefault();
      this.receive({ crashed: event.message || "the worker could not start" });
    };
    const heap = await kept;
    this.usesHeap = Boolean(heap);
    if (!heap) await mayRun; // a restore is too short to hold up the picture
    const message = { settings: this.site.settings, heap, wantsHeap: heap === null };
    worker.postMessage(message, heap ? [heap.bytes] : []);
  }

  // The assets' names hold their hashes. The single file's do not, and it keeps no heap.
  get heapKey() {
    if (!this.site.isHosted) return undefined;
    const urls = START_FILES.map((name) => this.assets.manifest[name].url);
    const place = new URL("..", new URL(urls[0], document.baseURI)).href;
    const names = urls.map((url) => url.split("/").pop());
    return { place, build: JSON.stringify([names, this.site.settings, this.site.worker]) };
  }

  startWithoutHeap() {
    forgetHeap(this.heapKey);
    this.worker.terminate();
    this.usesHeap = false;
    this.spawn(null, null);
    Promise.all(START_FILES.map((name) => this.feed(name))).catch(this.started.reject);
  }

  async calm() {
    const waitMs = () => this.inputAt + CALM_MS - performance.now();
    while (waitMs() > 0) await new Promise((resolve) => setTimeout(resolve, waitMs()));
    await nextTask();
  }

  async send(request) {
    // Once live there is no `await`, which would put the request behind the page's drawing.
    if (!(this.isLive || (await this.ready.catch(() => false))) || !this.worker) return;
    this.worker.postMessage({ request }, request.data ? [request.data] : []);
    if (request.kind !== "work") this.inputAt = performance.now();
    this.expectNews(LONGEST_SILENCE_MS);
  }

  forget(figure) {
    if (this.isLive) this.worker?.postMessage({ forget: figure });
  }

  interrupt() {
    if (this.isLive) this.worker?.postMessage({ interrupt: true });
  }

  get isRunning() {
    return Boolean(this.worker);
  }

  // The second timer lets news through that waited while this page itself was busy or asleep.
  expectNews(withinMs) {
    clearTimeout(this.watchdog);
    this.watchdog = setTimeout(() => {
      this.watchdog = setTimeout(() => {
        if (withinMs === longestCallMs) longestCallMs *= 2;
        this.on.crash("it no longer answers");
      }, 1000);
    }, withinMs);
  }

  expectNothing() {
    clearTimeout(this.watchdog);
    this.watchdog = null;
  }

  stop() {
    this.expectNothing();
    this.worker?.terminate();
    this.worker = null;
  }

  async feed(name, onBytes) {
    const bytes = await this.assets.load(name, onBytes);
    this.worker?.postMessage({ asset: name, bytes }, [bytes]);
  }

  receive(message) {
    if (message.patch || message.postponed || message.failed) this.expectNothing();
    if (message.received || message.alive) {
      if (message.received) this.receivedAt = performance.now();
      const isOverdue = performance.now() - this.receivedAt > LONGEST_ANSWER_MS;
      if (this.watchdog && !isOverdue) this.expectNews(longestCallMs);
    } else if (message.settled) {
      this.awaitsPack = false;
    } else if (message.patch) {
      this.hasFailed = false;
      this.on.patch(JSON.parse(message.patch), message.buffers);
    } else if (message.stage) {
      this.on.progress(0.8, "Starting the explorer");
    } else if (message.ready) {
      this.isLive = message.ready === this.site.fingerprint;
      if (this.isLive && this.usesHeap) performance.mark("mainlobe-heap-restored");
      if (this.isLive) this.started.resolve(true);
      else this.receive({ crashed: "its files come from different builds" });
    } else if (message.waitsFor) {
      this.awaitsPack = true;
      if (this.watchdog) this.expectNews(LONGEST_DOWNLOAD_GAP_MS);
      this.on.pack(message.waitsFor);
    } else if (message.postponed) {
      this.on.postpone();
    } else if (message.heap) {
      this.inputAt = performance.now(); // the first plots are about to be drawn
      keepHeap(this.heapKey, message.heap, () => this.calm());
    } else if (message.resume) {
      this.on.resume();
    } else if (message.needs) {
      // On a slow link a pack takes longer than any answer may, but each byte is a sign of life.
      const onBytes = () => {
        this.receivedAt = performance.now();
        if (this.watchdog) this.expectNews(LONGEST_DOWNLOAD_GAP_MS);
      };
      this.feed(message.needs, onBytes).catch((error) => {
        this.worker?.postMessage({ asset: message.needs, bytes: null });
        this.on.problem(`${error.message} Check the connection and try again, or reload the page.`);
      });
    } else if (message.failed) {
      console.error(message.failed);
      const text = `That could not be computed (${explain(message.failed)}). Nothing was changed.`;
      this.on.problem(text);
      this.on.abandon(text);
      if (!this.hasFailed) this.on.resume(); // the other slow plots can go on
      this.hasFailed = true;
    } else if (this.isLive) {
      if (this.usesHeap) forgetHeap(this.heapKey); // in case that was the cause
      this.on.crash(explain(message.crashed));
    } else if (this.usesHeap && this.worker) {
      this.startWithoutHeap();
    } else {
      console.error(message.crashed);
      const text = `Python could not start: ${explain(message.crashed)}.`;
      this.started.reject(new Error(text.replace(/:\.$/, ":")));
    }
  }
}

function explain(text) {
  if (/content.security|CSP|unsafe-eval/i.test(text))
    return `this site's Content-Security-Policy blocked WebAssembly. ${POLICY_ADVICE}`;
  const line = text.split("\n").at(-1).slice(0, 200);
  return /memory|allocat|\bOOM\b/i.test(line) ? NO_MEMORY : line;
}

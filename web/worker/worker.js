// The worker that runs Python. It fetches nothing itself: it may have no origin to fetch from.
// It is loaded from a data: URL, which works on a host, from file:// and in a sandboxed frame.

import { nextTask } from "../page/tasks.js";
import { copyHeap, free, prepareForHeap, withLibraryPlaces } from "./heap.js";
import { inflate } from "./inflate.js";
import { pythonOptions, startBridge, unpack } from "./python.js";

// Each of these builds on those before it, and any other pack builds on them all.
const BASE_PACKS = ["views.pack", "more.pack"];

const SIGN_OF_LIFE_MS = 1000;
const arrivals = new Map();
const installations = new Map();
let pyodide;
let bridge;
let worksUntil = 0;
let lastSignAt = 0;

function arrival(name) {
  if (!arrivals.has(name)) {
    const entry = {};
    entry.bytes = new Promise((resolve) => {
      entry.resolve = resolve;
    });
    arrivals.set(name, entry);
  }
  return arrivals.get(name);
}

async function take(name) {
  const bytes = await arrival(name).bytes;
  arrivals.delete(name);
  return bytes && inflate(name, bytes);
}

// A data: URL is the one kind that every browser lets a worker without an origin import.
async function importAsset(name, change = String) {
  const source = change(new TextDecoder().decode(await take(name))); // WebKit cannot read a Blob here
  return import(`data:text/javascript;charset=utf-8,${encodeURIComponent(source)}`);
}

function crash(error) {
  postMessage({ crashed: error.message });
  throw error;
}

async function start({ settings, heap, wantsHeap }) {
  globalThis.fetch = async (url) => {
    const name = String(url).split("/").pop();
    const type = name.endsWith(".wasm") ? "application/wasm" : "application/octet-stream";
    // Pyodide would only log a failure here, too.
    const bytes = await take(name).catch(crash);
    return new Response(bytes, { headers: { "Content-Type": type } });
  };
  globalThis.XMLHttpRequest = undefined; // with which Pyodide would look for a missing library
  // Pyodide only logs a failure to start WebAssembly, and then waits for ever.
  const instantiate = WebAssembly.instantiateStreaming;
  WebAssembly.instantiateStreaming = (...args) => instantiate(...args).catch(crash);
  if (heap) await restore(heap);
  else await boot(settings, wantsHeap);
  postMessage({ ready: bridge.fingerprint() });
  if (wantsHeap) offerHeap();
  sendSignsOfLife();
}

async function load(options, change, prepare = () => {}) {
  const [loader, glue] = await Promise.all([
    importAsset("pyodide.mjs"),
    importAsset("pyodide.asm.mjs", change),
  ]);
  pyodide = await loader.loadPyodide({
    ...pythonOptions(),
    ...options,
    indexURL: "https://packs.invalid/",
    async createPyodideModule(settings) {
      const module = await glue.default(settings);
      await prepare(module);
      return module;
    },
  });
}

async function boot(settings, wantsHeap) {
  await load({ _makeSnapshot: wantsHeap });
  postMessage({ stage: "python" });
  unpack(pyodide, await take("start.pack"));
  pyodide.pyimport("mainlobe.ui.host.packs").watch(JSON.stringify(settings.packs));
  bridge = startBridge(pyodide, settings);
  pyodide.globals.set("bridge", bridge); // where a restored Python finds it
}

async function restore(heap) {
  const [inflated, pack] = [inflate("the saved heap", heap.bytes), take("start.pack")];
  let snapshot;
  const copying = inflated.then((bytes) => {
    snapshot = new Uint8Array(bytes);
  });
  // Pyodide would wait for a promise of the snapshot before it compiles, so it is handed over later.
  await Promise.all([
    copying,
    load({ _loadSnapshot: new Uint8Array(0) }, withLibraryPlaces, async (module) => {
      unpack(module, await pack);
      await copying;
      prepareForHeap(module, { ...heap, bytes: snapshot.buffer });
      const { restoreSnapshot } = module.API;
      module.API.restoreSnapshot = () => restoreSnapshot(snapshot);
    }),
  ]);
  setTimeout(() => [snapshot.buffer, heap.bytes].forEach(free)); // after "ready" is sent
  bridge = pyodide.globals.get("bridge");
}

function offerHeap() {
  try {
    const heap = copyHeap(pyodide);
    postMessage({ heap }, [heap.bytes]);
  } catch {
    // There may be no memory for a copy. The next start is then a normal one too.
  }
}

// Running Python looks into its interrupt buffer every so often, even in the middle of a request.
function sendSignsOfLife() {
  pyodide.setInterruptBuffer({
    get 0() {
      const now = Date.now();
      if (now > lastSignAt + SIGN_OF_LIFE_MS) {
        lastSignAt = now;
        postMessage({ alive: true });
      }
      return 0;
    },
    set 0(_) {},
  });
}

async function answer({ data, forMs = 0, ...request }) {
  worksUntil = performance.now() + forMs;
  lastSignAt = Date.now();
  postMessage({ received: true });
  for (;;) {
    const reply = bridge.handle(JSON.stringify(request), data && new Uint8Array(data));
    if (typeof reply !== "string") {
      const [patch, arrays] = reply.toJs({ dict_converter: (entries) => [...entries] });
      const buffers = new Map(arrays.map(([name, bytes]) => [name, bytes.buffer]));
      reply.destroy();
      if (forMs && (await worksOn())) continue;
      const memoryBytes = pyodide._module.HEAPU8.length;
      return postMessage({ patch, buffers, memoryBytes }, [...buffers.values()]);
    }
    // Python stopped at an import from a pack that is not here yet.
    const installed = installWithBase(reply);
    if (request.kind === "work" || (request.figure && !data)) {
      // Neither slow work nor another figure may hold up the user's input while a download runs.
      postMessage({ postponed: true });
      if (await installed) postMessage({ resume: true });
      return;
    }
    if (!(await installed)) return postMessage({ postponed: true });
  }
}

// Slow work need not wait for the page, which may be busy drawing, to ask for each slice.
async function worksOn() {
  await nextTask();
  return performance.now() < worksUntil && bridge.is_busy;
}

// A library cannot be stopped half way through its own import, so all that it builds on comes first.
function baseOf(name) {
  return BASE_PACKS.includes(name) ? BASE_PACKS.slice(0, BASE_PACKS.indexOf(name)) : BASE_PACKS;
}

async function installWithBase(name) {
  postMessage({ waitsFor: name });
  const results = await Promise.all([...baseOf(name), name].map(install));
  postMessage({ settled: true });
  return results.every(Boolean);
}

function install(name) {
  if (!installations.has(name)) installations.set(name, fetchAndUnpack(name));
  return installations.get(name);
}

async function fetchAndUnpack(name) {
  postMessage({ needs: name });
  const pack = await take(name);
  if (!pack || !(await Promise.all(baseOf(name).map(install))).every(Boolean)) {
    installations.delete(name);
    return false;
  }
  unpack(pyodide, pack);
  pyodide.pyimport("mainlobe.ui.host.packs").arrived(name);
  return true;
}

self.onmessage = async ({ data: message }) => {
  try {
    if (message.asset) arrival(message.asset).resolve(message.bytes);
    else if (message.interrupt) worksUntil = 0;
    else if (message.settings) await start(message);
    else if (message.forget) bridge.forget(message.forget);
    else await answer(message.request);
  } catch (error) {
    // After an exception in Python the interpreter is sound. After any other it is not.
    const text = String(error.message ?? error).trim();
    postMessage(bridge && error.name === "PythonError" ? { failed: text } : { crashed: text });
  }
};

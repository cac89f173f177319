// The worker that runs Python. It fetches nothing itself: it may have no origin to fetch from.

import { pythonOptions, startBridge, unpack } from "./python.js";

const arrivals = new Map();
const installed = new Set();
let pyodide;
let bridge;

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
  return bytes;
}

// A data: URL is the one kind that every browser lets a worker without an origin import.
async function importAsset(name) {
  const blob = new Blob([await take(name)], { type: "text/javascript" });
  return import(new FileReaderSync().readAsDataURL(blob));
}

async function start(settings) {
  globalThis.fetch = async (url) => {
    const name = String(url).split("/").pop();
    const type = name.endsWith(".wasm") ? "application/wasm" : "application/octet-stream";
    return new Response(await take(name), { headers: { "Content-Type": type } });
  };
  // Pyodide only logs a failure to start WebAssembly, and then waits for ever.
  const instantiate = WebAssembly.instantiateStreaming;
  WebAssembly.instantiateStreaming = (...args) =>
    instantiate(...args).catch((error) => {
      postMessage({ crashed: String(error) });
      throw error;
    });
  const [loader, glue] = await Promise.all(["pyodide.mjs", "pyodide.asm.mjs"].map(importAsset));
  pyodide = await loader.loadPyodide({
    ...pythonOptions(),
    indexURL: "https://packs.invalid/",
    createPyodideModule: glue.default,
  });
  postMessage({ stage: "python" });
  unpack(pyodide, await take("start.pack"));
  pyodide.pyimport("mainlobe.ui.packs").watch(JSON.stringify(settings.packs));
  bridge = startBridge(pyodide, settings);
  postMessage({ ready: bridge.fingerprint() });
}

async function answer({ data, ...request }) {
  for (;;) {
    const reply = bridge.handle(JSON.stringify(request), data);
    if (typeof reply !== "string") {
      const [patch, arrays] = reply.toJs();
      reply.destroy();
      const memoryBytes = pyodide._module.HEAPU8.length;
      return postMessage({ patch, arrays: arrays.buffer, memoryBytes }, [arrays.buffer]);
    }
    // Python stopped at an import from a pack that is not here yet. SciPy cannot be stopped half
    // way through its own import, so all that it builds on comes first.
    for (const name of new Set(["more.pack", reply])) {
      if (!(await install(name, reply))) return;
    }
  }
}

async function install(name, wanted) {
  if (installed.has(name)) return true;
  postMessage({ needs: name, wanted });
  const pack = await take(name);
  if (!pack) return false;
  unpack(pyodide, pack);
  pyodide.pyimport("mainlobe.ui.packs").arrived(name);
  return installed.add(name);
}

self.onmessage = async ({ data: message }) => {
  try {
    if (message.asset) arrival(message.asset).resolve(message.bytes);
    else if (message.settings) await start(message.settings);
    else await answer(message.request);
  } catch (error) {
    // After an exception in Python the interpreter is sound. After any other it is not.
    const text = String(error.message ?? error).trim();
    postMessage(bridge && error.name === "PythonError" ? { failed: text } : { crashed: text });
  }
};

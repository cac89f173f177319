// Runs under Node at build time, in the same Python that the page will have.
//   compile RUNTIME IN OUT               turn the sources in a pack into bytecode
//   render RUNTIME IN OUT STDLIB PACK    open the explorer; report its document and its imports

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { pythonOptions, startBridge, unpack } from "./python.js";

// Node would print the whole minified source line in place of Python's traceback.
process.on("uncaughtException", (error) => {
  process.stderr.write(error.message ?? String(error));
  process.exit(1);
});

const [task, runtime, input, output, stdlib, pack] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(join(runtime, "pyodide.mjs")));
const options = { ...pythonOptions(), indexURL: runtime };

if (task === "compile") {
  const pyodide = await loadPyodide(options);
  const compileAll = pyodide.runPython(`
import importlib.util, json, marshal, warnings
warnings.simplefilter("ignore")
header = importlib.util.MAGIC_NUMBER + bytes(12)
def compile_all(text):
    codes = (compile(source, name, "exec", dont_inherit=True) for name, source in json.loads(text))
    return json.dumps([(header + marshal.dumps(code)).hex() for code in codes])
compile_all`);
  writeFileSync(output, compileAll(readFileSync(input, "utf8")));
} else {
  const { settings, rounds } = JSON.parse(readFileSync(input, "utf8"));
  const pyodide = await loadPyodide({ ...options, stdLibURL: stdlib });
  unpack(pyodide, new Uint8Array(readFileSync(pack)).buffer);
  // An optional import that fails leaves nothing in sys.modules, but its file is still read.
  pyodide.runPython(`
import json, sys, types
sought = []
sys.meta_path.insert(0, types.SimpleNamespace(find_spec=lambda name, *_: sought.append(name)))`);
  const bridge = startBridge(pyodide, settings);
  const rendered = { document: bridge.prerender(), fingerprint: bridge.fingerprint() };
  const modules = rounds.map((links, round) => {
    const ask = (request) => bridge.handle(JSON.stringify({ id: 1, ...request }));
    for (const [at, text] of links.entries()) {
      ask({ kind: "set", text });
      // Slow work imports too. That of the first round's links is all alike.
      while (bridge.is_busy && (round || at === links.length - 1)) ask({ kind: "work" });
      ask({ kind: "get" });
    }
    return JSON.parse(pyodide.runPython("json.dumps([*sought, *sys.modules])"));
  });
  writeFileSync(output, JSON.stringify({ ...rendered, modules }));
}

process.exit(0); // Python may have left timers running

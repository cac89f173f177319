// Starts Python from packs. The page's worker runs this, and so does the build, under Node.

const SITE_PACKAGES = "/lib/python3.14/site-packages";

// A pack is a 4-byte length, a JSON list of [path, size], and then the files end to end.
export function unpack(pyodide, buffer) {
  const listBytes = new DataView(buffer).getUint32(0, true);
  const files = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, listBytes)));
  const folders = new Set();
  let offset = 4 + listBytes;
  for (const [name, size] of files) {
    const path = `${SITE_PACKAGES}/${name}`;
    const folder = path.slice(0, path.lastIndexOf("/"));
    if (!folders.has(folder)) pyodide.FS.mkdirTree(folder);
    folders.add(folder);
    pyodide.FS.writeFile(path, new Uint8Array(buffer, offset, size), { canOwn: true });
    offset += size;
  }
}

// The packs hold bytecode without docstrings, and the libraries have to be told so.
export function pythonOptions() {
  return {
    lockFileContents: { info: { abi_version: "2026_0" }, packages: {} },
    env: {
      PYTHONOPTIMIZE: "2",
      PYTHONNODEBUGRANGES: "1", // tracebacks keep their lines, but not the columns
      PYTHONHASHSEED: "0",
      PYTHONDONTWRITEBYTECODE: "1",
    },
  };
}

export function startBridge(pyodide, settings) {
  // Starting makes many objects and no garbage. Frozen, they cost no later collection anything.
  const gc = pyodide.pyimport("gc");
  gc.disable();
  const bridge = pyodide.pyimport("mainlobe.ui.host.bridge").Bridge(JSON.stringify(settings));
  gc.freeze();
  gc.enable();
  return bridge;
}

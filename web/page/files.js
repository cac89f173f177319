// Opens a sound file step by step with ui/state/upload.py, and decodes it if Python cannot.

const PART_BYTES = 2_000_000; // Jupyter drops a message of over 10 MB, and never says so

// Where Python runs in a worker, `keptFiles` is an object of the host's that outlasts a restart:
// `opened` has the files to open again, and `given` what the user has said of how to read them.
export function watchFiles(root, client, keptFiles) {
  const [isStatic, kept] = [Boolean(keptFiles), keptFiles ?? {}];
  let lastHalf = null; // of a SigMF pair, which Python keeps until the other half comes
  let newest = null;

  // Several files at once can only be a SigMF pair. Of any others, the first is opened.
  async function openAll(files, reopens = false) {
    const pair = [...files].filter(isHalf).slice(0, 2);
    for (const file of pair.length ? pair : [...files].slice(0, 1)) await open(file, reopens);
  }

  async function open(file, reopens = false) {
    if (!file) return;
    const partner = isHalf(file) && lastHalf ? [lastHalf] : [];
    lastHalf = isHalf(file) ? file : null;
    newest = file;
    const given = reopens ? kept.given : {};
    const step = (name, more) =>
      client.submit({ kind: "file", step: name, name: file.name, ...more });
    const goesOn = (answer) => !answer.error && newest === file;
    root.classList.add("reads-file");
    try {
      if (!goesOn(await step("size", { size: file.size }))) return;
      for (let offset = 0; !isStatic && offset < file.size; offset += PART_BYTES) {
        const data = await file.slice(offset, offset + PART_BYTES).arrayBuffer();
        if (!goesOn(await step("part", { data, offset }))) return;
      }
      const data = isStatic ? await file.arrayBuffer() : new ArrayBuffer(0);
      let answer = await step("header", { data, reopens, ...given });
      if (goesOn(answer) && answer.decodeAt) {
        const samples = await decodeFile(file, answer.decodeAt);
        if (newest === file) answer = await step("samples", { ...samples, reopens });
      }
      if (goesOn(answer)) Object.assign(kept, { opened: [...partner, file], given });
    } catch {
      await step("undecodable");
    } finally {
      if (newest === file) root.classList.remove("reads-file");
    }
  }

  root.addEventListener("change", ({ target }) => {
    if (target.type !== "file") return;
    openAll(target.files);
    target.value = ""; // so that the same file can be chosen again
  });
  root.addEventListener("dragover", (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
  root.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    openAll(event.dataTransfer.files);
  });
  if (isStatic) openAll(kept.opened ?? [], true);

  function openExample() {
    kept.opened = null;
    client.submit({ kind: "file", step: "example" });
  }
  function noteGiven({ fileRate, fileTimeUnit, fileSheet }) {
    if (root.classList.contains("reads-file")) return;
    kept.given = { rate: fileRate, time_unit: fileTimeUnit, sheet: fileSheet };
  }
  return { open, openExample, noteGiven };
}

function isHalf(file) {
  return /\.sigmf-(meta|data)$/i.test(file.name);
}

// The decoder resamples to its context's rate, so the context gets the file's own.
async function decodeFile(file, sampleRate) {
  const context = new OfflineAudioContext(1, 1, sampleRate);
  const sound = await context.decodeAudioData(await file.arrayBuffer());
  const channels = sound.numberOfChannels;
  const rows = new Float32Array(channels * sound.length);
  for (let row = 0; row < channels; row++) rows.set(sound.getChannelData(row), row * sound.length);
  return { data: rows.buffer, channels };
}

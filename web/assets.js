// The site's big files: fetched beside the page, or taken from inside it in the single file.
// All are gzipped, because static hosts seldom compress these types themselves.

const STALL_MS = 30_000;

export class Assets {
  // `manifest` maps a name to its {url, bytes}.
  constructor(manifest) {
    this.manifest = manifest;
  }

  async load(name, onBytes = () => {}) {
    try {
      const embedded = document.getElementById(`asset-${name}`);
      const chunks = embedded ? decode(embedded.textContent) : await this.download(name, onBytes);
      if (embedded) onBytes(this.manifest[name].bytes);
      return await inflate(new Blob(chunks));
    } catch (error) {
      const { url } = this.manifest[name];
      throw new Error(`${url} could not be loaded (${error.message || error.name}).`);
    }
  }

  async download(name, onBytes) {
    const stalled = new AbortController();
    let timer;
    const expectMore = () => {
      clearTimeout(timer);
      timer = setTimeout(() => stalled.abort(new Error("the download stalled")), STALL_MS);
    };
    try {
      expectMore();
      const response = await fetch(this.manifest[name].url, { signal: stalled.signal });
      if (!response.ok) throw new Error(`the server answered ${response.status}`);
      const reader = response.body.getReader();
      const chunks = [];
      for (let part = await reader.read(); !part.done; part = await reader.read()) {
        expectMore();
        chunks.push(part.value);
        onBytes(part.value.length);
      }
      return chunks;
    } finally {
      clearTimeout(timer);
    }
  }
}

function decode(base64) {
  if (Uint8Array.fromBase64) return [Uint8Array.fromBase64(base64)];
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return [bytes];
}

async function inflate(blob) {
  const head = new Uint8Array(await blob.slice(0, 15).arrayBuffer());
  if (/^\s*<(!doctype|html)/i.test(String.fromCharCode(...head))) {
    throw new Error("the server sent a web page in its place");
  }
  // A host that labels .gz files as gzip-encoded has made the browser inflate them already.
  if (head[0] !== 0x1f || head[1] !== 0x8b) return blob.arrayBuffer();
  const stream = blob.stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).arrayBuffer().catch(() => {
    throw new Error("the file is damaged");
  });
}

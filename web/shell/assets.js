// The site's big files: fetched beside the page, or taken from inside it in the single file.
// They come back gzipped: the worker inflates its own, so that the page is free to draw.

import { addMissingSlash, corsAdvice, FROM_A_FOLDER, lacksCorsHeader } from "./hosting.js";

const STALL_MS = 30_000;

export class Assets {
  // `manifest` maps a name to its {url, bytes}.
  constructor(manifest) {
    this.manifest = manifest;
  }

  async load(name, onBytes = () => {}) {
    try {
      const embedded =
        document.getElementById(`asset-${name}`)?.textContent ?? (await this.fromDisk(name));
      const chunks = embedded ? decode(embedded) : await this.download(name, onBytes);
      if (embedded) onBytes(this.manifest[name].bytes);
      return joinChunks(chunks);
    } catch (error) {
      const { url } = this.manifest[name];
      const isBeside = url.startsWith("assets/"); // a figure's are on a site of their own
      if (isBeside ? location.protocol === "file:" : url.startsWith("file:"))
        throw new Error(FROM_A_FOLDER);
      if (isBeside && (await addMissingSlash(url))) return this.load(name, onBytes);
      if (error.name === "TypeError" && (await lacksCorsHeader(url)))
        throw new Error(corsAdvice(url));
      throw new Error(`${url} could not be loaded (${error.message || error.name}).`);
    }
  }

  // Course notes hold each file as a script too, since a page on a disk may load only those.
  fromDisk(name) {
    const url = `${this.manifest[name].url}.js`;
    if (location.protocol !== "file:" || !/^(file:|assets\/)/.test(url)) return null;
    const script = Object.assign(document.createElement("script"), { src: url });
    return new Promise((resolve, reject) => {
      Object.assign(script, { onload: () => resolve(script.bytes), onerror: reject });
      document.head.append(script);
    }).finally(() => script.remove());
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

function joinChunks(chunks) {
  const bytes = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  if (/^\s*<(!doctype|html)/i.test(String.fromCharCode(...bytes.subarray(0, 15)))) {
    throw new Error("the server sent a web page in its place");
  }
  return bytes.buffer;
}

// The site's big files are gzipped, because static hosts seldom compress these types themselves.

export async function inflate(name, bytes) {
  const head = new Uint8Array(bytes, 0, Math.min(2, bytes.byteLength));
  // A host that labels .gz files as gzip-encoded has made the browser inflate them already.
  if (head[0] !== 0x1f || head[1] !== 0x8b) return bytes;
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).arrayBuffer().catch(() => {
    throw new Error(`${name} is damaged`);
  });
}

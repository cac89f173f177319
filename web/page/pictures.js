// A plot as PNG or SVG. Its title, legend and colour scale are markup, so they are drawn above it here.

const LINE_PIXELS = 20;
const CELL_PIXELS = 1;
const PICTURE_FONT = "13px system-ui, sans-serif";
const LEGEND_MARKS = { area: "▇", dashed: "╍", dotted: "┄", dotdash: "╌", solid: "━" };

export async function pictureOf(view, format) {
  const { width, height } = view.bbox;
  const { words, cells, top, paper } = heading(view, width);
  const layer = view.export(format, true);
  if (format === "svg") {
    const svg = svgNode("svg", { width, height: height + top, style: `font:${PICTURE_FONT}` });
    const text = await (await layer.to_blob()).text();
    const plot = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
    plot.setAttribute("y", top);
    svg.append(svgNode("rect", { width, height: height + top, fill: paper }), plot);
    for (const cell of cells) svg.append(svgNode("rect", cell));
    for (const { text, ...place } of words) svg.appendChild(svgNode("text", place)).append(text);
    return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  }
  const scale = layer.canvas.width / width;
  const canvas = new OffscreenCanvas(layer.canvas.width, Math.round((height + top) * scale));
  const context = canvas.getContext("2d");
  context.scale(scale, scale);
  Object.assign(context, { fillStyle: paper, font: PICTURE_FONT });
  context.fillRect(0, 0, width, height + top);
  context.drawImage(layer.canvas, 0, top, width, height);
  for (const { x, y, width, height, fill } of cells) {
    context.fillStyle = fill;
    context.fillRect(x, y, width, height);
  }
  for (const { text, x, y, fill } of words) {
    context.fillStyle = fill;
    context.fillText(text, x, y);
  }
  return canvas.convertToBlob({ type: "image/png" });
}

// Each word and each cell of a colour scale with its place and colour, and how high they all stand.
function heading(view, width) {
  const card = view.el.closest(".card");
  const ruler = new OffscreenCanvas(1, 1).getContext("2d");
  ruler.font = PICTURE_FONT;
  const { color: ink, backgroundColor: paper } = getComputedStyle(card);
  const words = [{ text: card.querySelector("h2").textContent, x: 8, y: LINE_PIXELS, fill: ink }];
  let [x, y] = [8, 2 * LINE_PIXELS];
  for (const entry of card.querySelectorAll(".legend li")) {
    const [swatch, name] = [entry.firstChild, entry.lastChild.textContent];
    const length = 30 + ruler.measureText(name).width;
    if (x + length > width) [x, y] = [8, y + LINE_PIXELS];
    const mark = swatch.textContent || LEGEND_MARKS[[...swatch.classList].at(-1)];
    words.push({ text: mark, x, y, fill: getComputedStyle(swatch).color });
    words.push({ text: name, x: x + 16, y, fill: ink });
    x += length;
  }
  const ends = card.querySelector(".shades")?.childNodes;
  if (!ends) return { words, cells: [], top: y + 8, paper };
  y += LINE_PIXELS;
  const { glyph, data_source: source } = view.model.renderers[0];
  const low = `${source.data.reading[0]}:  ${ends[0].textContent}`.replace(/\s+/g, " ");
  const left = Math.ceil(16 + ruler.measureText(low).width);
  const cells = glyph.color_mapper.palette.map((fill, at) => {
    return { x: left + at * CELL_PIXELS, y: y - 10, width: CELL_PIXELS, height: 10, fill };
  });
  const right = left + cells.length * CELL_PIXELS + 8;
  words.push({ text: low, x: 8, y, fill: ink });
  words.push({ text: ends[2].textContent, x: right, y, fill: ink });
  return { words, cells, top: y + 8, paper };
}

function svgNode(name, attributes) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  return node;
}

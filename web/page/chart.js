// One Bokeh figure, whose layers can show any plot that ui/kit/layers.py describes with like axes.
// It is made once; after that only its columns, ranges and colours change.
// The data have a canvas of their own, so a drag does not redraw the axes.

import {
  arrangeTexts,
  clipToFrame,
  paintNow,
  removeTabStop,
  setTickLabels,
  takeOverPainting,
} from "./bokeh-patches.js";
import { placeLabels } from "./labels.js";
import { clamp, tickLabels } from "./numbers.js";

const CHART_FONT = "system-ui, sans-serif";
const LEAST_BORDER_PIXELS = 58; // wider than most tick labels, so that the frame seldom shifts
const LEAST_TYPE_PIXELS = 9;
const LARGE_SCALE = 2;
const LARGE_WIDTH_PIXELS = 700; // in a wider window than twice this, the type grows with it
// Each is a CSS variable in styles/theme.css.
const TONE_COLORS = [1, 2, 3, 4, 5, 6, 7].map((number) => `tone-${number}`);
const COLOR_NAMES = ["ink", "muted", "line", "paper", ...TONE_COLORS];

export class Chart {
  view = null; // once it is built
  #sources = {};
  #palette;
  #scale = 1;
  #axisKinds;

  constructor(name, { axes, shades }) {
    this.#axisKinds = kindsOf(axes);
    this.#palette = make("CategoricalColorMapper", { factors: COLOR_NAMES, palette: [] });
    const [below, left] = axes.map(makeAxis);
    const [x_scale, y_scale] = axes.map(({ is_log }) => make(is_log ? "LogScale" : "LinearScale"));
    const glyphs = makeGlyphs(this.#palette, shades);
    this.model = make("Plot", {
      name,
      x_scale,
      y_scale,
      x_range: make("Range1d"),
      y_range: make("Range1d"),
      below: [below],
      left: [left],
      center: [below, left].map((axis, dimension) => make("Grid", { axis, dimension })),
      renderers: Object.entries(glyphs).map(([layer, glyph]) => this.#renderer(layer, glyph)),
      title: null,
      toolbar_location: null,
      context_menu: null,
      sizing_mode: "stretch_both",
      min_border_left: LEAST_BORDER_PIXELS,
      min_border_right: 20,
      min_border_top: 6,
    });
  }

  async build(requestPaint) {
    // In Panel's document, each change to a figure would be sent to Python.
    new (Bokeh.require("document").Document)().add_root(this.model);
    const view = await Bokeh.require("core/build_views").build_view(this.model);
    takeOverPainting(view, requestPaint);
    for (const renderer of this.model.renderers) clipToFrame(view.renderer_views.get(renderer));
    const texts = view.renderer_views.get(this.model.renderers.at(-1)).glyph;
    arrangeTexts(texts, (labels) => placeLabels(labels, view.frame.bbox));
    removeTabStop(view.canvas_view);
    view.repainted.connect(() => this.#fitLabels());
    this.view = view;
  }

  // Without a slot it is kept for later, out of the page.
  moveTo(slot) {
    const { view } = this;
    Bokeh.index[slot ? "add" : "delete"](view);
    if (!slot || view.el.parentNode === slot) return;
    if (!view.layout) return view.build(slot);
    slot.replaceChildren(view.el);
    view.request_layout(true); // not at once: Bokeh may still be taking in new data
  }

  close() {
    Bokeh.index.delete(this.view);
    Bokeh.documents.splice(Bokeh.documents.indexOf(this.model.document), 1);
    this.view.remove();
  }

  // Changes only what differs, so that only that is painted again.
  show({ axes, layers }, arrays) {
    const { x_range, y_range, below, left } = this.model;
    for (const [at, { label, low, high }] of axes.entries()) {
      [x_range, y_range][at].setv({ start: low, end: high });
      [below, left][at][0].axis_label = label;
    }
    for (const [layer, source] of Object.entries(this.#sources)) {
      const columns = Object.entries(layers[layer] ?? {});
      const data = columns.map(([name, column]) => [name, decodeColumn(column, arrays)]);
      if (!data.every(([name, column]) => isSameColumn(column, source.data[name]))) {
        source.setv({ data: Object.fromEntries(data) }, { check_eq: false });
      }
    }
  }

  paint() {
    if (paintNow(this.view)) this.#makeRoomForTicks();
  }

  // An axis's label is centred on the frame, and shrinks where the chart's edge would cut it off.
  #fitLabels() {
    const { width, height } = this.view.canvas_view.bbox;
    const { hcenter, vcenter } = this.view.frame.bbox;
    const axes = [this.model.below[0], this.model.left[0]];
    const rooms = [Math.min(hcenter, width - hcenter), Math.min(vcenter, height - vcenter)];
    for (const [at, axis] of axes.entries()) {
      const fitting = (2 * rooms[at] - 8) / widthInEms(axis.axis_label);
      const size = clamp(fitting, LEAST_TYPE_PIXELS, 12 * this.#scale);
      axis.axis_label_text_font_size = `${Math.floor(size)}px`;
    }
  }

  // Whether it can show this plot. Its scales and fixed ticks are set once.
  suits({ axes }) {
    return kindsOf(axes) === this.#axisKinds;
  }

  // Its canvases are most of a chart's memory. Without their width they take none.
  keepPixels(isKept) {
    const { primary, overlays } = this.view.canvas_view;
    const layers = [primary, overlays].filter(({ canvas }) => Boolean(canvas.width) !== isKept);
    for (const { canvas, bbox, pixel_ratio } of layers) {
      canvas.width = isKept ? bbox.width * pixel_ratio : 0;
    }
    if (!isKept || !layers.length || !this.view.layout) return;
    this.view.request_repaint();
    this.paint();
  }

  // A canvas with the plot in its present colours, drawn at once, even if it keeps no pixels.
  snapshot() {
    const layers = ["primary", "overlays"].map((name) => this.view.canvas_view[name].canvas);
    const wasKept = layers[0].width > 0;
    // Bokeh would take in a new palette only after the present task.
    for (const one of this.model.renderers) this.view.renderer_views.get(one).set_visuals();
    this.keepPixels(true);
    this.view.request_repaint();
    this.paint();
    const copy = new OffscreenCanvas(layers[0].width, layers[0].height);
    const context = copy.getContext("2d");
    for (const layer of layers) context.drawImage(layer, 0, 0);
    const ratio = this.view.canvas_view.primary.pixel_ratio;
    context.scale(ratio, ratio); // so that more can be drawn on it in the plot's own pixels
    this.keepPixels(wasKept);
    return copy;
  }

  // `color(name)` is the theme's value for a name.
  recolor(color) {
    const { model } = this;
    this.#palette.palette = COLOR_NAMES.map(color);
    // Bokeh only half covers its first row and column of pixels, where the old colour would stay.
    const { ctx, canvas } = this.view?.canvas_view.primary ?? {};
    ctx?.clearRect(0, 0, canvas.width, 1);
    ctx?.clearRect(0, 0, 1, canvas.height);
    model.setv({
      outline_line_color: color("line"),
      border_fill_color: color("paper"),
      background_fill_color: color("paper"),
    });
    for (const grid of model.center) grid.grid_line_color = color("faint");
    for (const axis of [...model.left, ...model.below]) {
      axis.setv({
        axis_line_color: color("line"),
        major_tick_line_color: color("line"),
        axis_label_text_color: color("muted"),
        major_label_text_color: color("muted"),
      });
    }
  }

  // Type that reads from the back of a hall.
  setLarge(isLarge) {
    const scale = isLarge ? Math.max(LARGE_SCALE, innerWidth / LARGE_WIDTH_PIXELS) : 1;
    if (scale === this.#scale) return;
    this.#scale = scale;
    const size = (pixels) => `${Math.round(pixels * this.#scale)}px`;
    for (const axis of [...this.model.left, ...this.model.below]) {
      axis.setv({ axis_label_text_font_size: size(12), major_label_text_font_size: size(11) });
    }
    this.model.below[0].major_label_standoff = Math.round(5 * this.#scale); // below the y labels
    this.model.left[0].ticker.desired_num_ticks = isLarge ? 4 : 6;
    this.model.renderers.at(-1).glyph.text_font_size = size(12);
    this.model.renderers.at(-2).glyph.line_width = 1.5 * this.#scale;
    this.model.setv({
      min_border_left: LEAST_BORDER_PIXELS * this.#scale,
      min_border_right: 20 * this.#scale,
      min_border_top: 6 * this.#scale,
    });
  }

  // The overlay is a canvas of its own, so new data leaves the grid and the axes as they are.
  #renderer(layer, glyph) {
    this.#sources[layer] = make("ColumnDataSource");
    return make("GlyphRenderer", {
      glyph,
      data_source: this.#sources[layer],
      level: "overlay",
      selection_glyph: null,
      nonselection_glyph: null,
      muted_glyph: null,
    });
  }

  // Bokeh keeps its layout when only a range changes, and wider ticks then push the label out.
  #makeRoomForTicks() {
    const axis = this.view.renderer_views.get(this.model.left[0]);
    const border = Math.max(
      LEAST_BORDER_PIXELS * this.#scale,
      Math.ceil(axis.get_size().width) + 2,
    );
    const now = this.model.min_border_left;
    if (border > now || border < now - 24) this.model.min_border_left = border;
  }
}

const textWidths = new Map();

function widthInEms(text) {
  if (!textWidths.has(text)) {
    const ruler = new OffscreenCanvas(1, 1).getContext("2d");
    ruler.font = `100px ${CHART_FONT}`;
    textWidths.set(text, ruler.measureText(text).width / 100);
  }
  return textWidths.get(text);
}

function make(type, properties = {}) {
  return new Bokeh.Models[type](properties);
}

function kindsOf(axes) {
  return JSON.stringify(axes.map(({ is_log, ticks }) => [is_log, ticks.length > 0]));
}

function makeAxis({ is_log, ticks }, dimension) {
  const leastGap = dimension ? 2 : 6; // a line of type has its own space above and below
  const formatter = make("BasicTickFormatter");
  setTickLabels(formatter, (values) => tickLabels(values, is_log));
  return make(is_log ? "LogAxis" : "LinearAxis", {
    formatter,
    major_label_policy: make("NoOverlap", { min_distance: leastGap }),
    ...(ticks.length ? { ticker: make("FixedTicker", { ticks }) } : {}),
    axis_label_text_font: CHART_FONT,
    axis_label_text_font_size: "12px",
    axis_label_text_font_style: "normal",
    axis_label_standoff: 3,
    major_label_text_font: CHART_FONT,
    major_tick_in: 0,
    major_tick_out: 4,
    minor_tick_out: 0,
  });
}

// From the bottom up. Only a plot with an image has `shades`.
function makeGlyphs(palette, shades) {
  const fields = (...names) => Object.fromEntries(names.map((field) => [field, { field }]));
  const color = { field: "color", transform: palette };
  const image = shades && {
    image: make("Image", {
      ...fields("image", "x", "y", "dw", "dh"),
      color_mapper: make("LinearColorMapper", { palette: shades, low: 0, high: 255 }),
    }),
  };
  return {
    ...image,
    areas: make("Patches", {
      ...fields("xs", "ys"),
      fill_color: color,
      fill_alpha: { field: "alpha" },
      line_color: null,
    }),
    lines: make("MultiLine", {
      ...fields("xs", "ys"),
      line_color: color,
      line_width: { field: "width" },
      line_dash: { field: "dash" },
      line_join: "round",
    }),
    points: make("Scatter", {
      ...fields("x", "y", "marker", "size"),
      line_color: color,
      fill_color: { field: "fill", transform: palette },
      line_width: 1.5,
    }),
    labels: make("Text", {
      ...fields("x", "y", "text"),
      text_color: color,
      text_align: { field: "align" },
      text_baseline: "top",
      text_font: CHART_FONT,
      text_font_size: "12px",
      padding: 3,
    }),
  };
}

function decodeColumn(column, arrays) {
  if (Array.isArray(column)) return column.map((entry) => decodeColumn(entry, arrays));
  if (!column.span) return column;
  const { span, dtype, shape } = column;
  return Bokeh.require("core/util/ndarray").ndarray(arrays.slice(...span), { dtype, shape });
}

function isSameColumn(one, other) {
  if (typeof one !== "object") return Object.is(one, other);
  const isAlike = one.length === other?.length && one.shape?.[0] === other.shape?.[0];
  return isAlike && one.every((entry, at) => isSameColumn(entry, other[at]));
}

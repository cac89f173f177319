// Sets Bokeh's figures into their slots in the markup, and gives them the theme's colours.

import { placeHandle } from "./handles.js";
import { tickLabels } from "./numbers.js";

// A hidden page never paints.
const LONGEST_PAINT_MS = 1000;
const LONGEST_FRAME_MS = 250;
const LEAST_BORDER_PIXELS = 58;

export class Figures {
  #colors = new Map();
  #known = new WeakSet();
  #unready = new WeakSet();
  #unseen = new WeakSet();
  #sight = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      this.#unseen[isIntersecting ? "delete" : "add"](target);
      if (!target.isConnected) this.#sight.unobserve(target);
    }
  });

  constructor(root, pageView) {
    this.root = root;
    this.pageView = pageView;
    // Panel measures all its figures at any time, and trips on a new one that has no layout yet.
    const measure = pageView.measure_layout.bind(pageView);
    pageView.measure_layout = () => {
      for (const view of this.views) if (!view.layout) view.update_layout();
      measure();
    };
  }

  get views() {
    return this.pageView.child_views.filter(Boolean);
  }

  named(name) {
    return this.views.find((view) => view.model.name === name);
  }

  under(element) {
    return this.named(element.closest(".card")?.querySelector("[data-plot]")?.dataset.plot);
  }

  mount() {
    for (const slot of this.root.querySelectorAll("[data-plot]")) {
      const view = this.named(slot.dataset.plot);
      if (!view) continue;
      if (view.el.parentNode !== slot) slot.replaceChildren(view.el);
      if (this.#known.has(view)) continue;
      this.#known.add(view);
      this.#sight.observe(view.el);
      this.#holdUntilLaidOut(view);
      this.#recolor(view);
      for (const axis of [...view.model.left, ...view.model.below]) {
        axis.formatter.doFormat = (ticks) => tickLabels(ticks, axis.type === "LogAxis");
      }
      view.repainted.connect(() => {
        this.#placeHandles(view);
        makeRoomForTicks(view);
      });
    }
    for (const view of this.views) this.#placeHandles(view);
  }

  recolor() {
    this.#colors.clear();
    for (const view of this.views) this.#recolor(view);
  }

  // During a drag, a plot that is scrolled out of sight is painted only when the drag ends.
  holdUnseen(isDragging) {
    for (const view of this.views) {
      const hold = this.#unready.has(view) || (isDragging && this.#unseen.has(view.el));
      view.model.setv({ hold_render: hold }, { sync: false });
    }
  }

  // Not by Bokeh's `view.ready`, which never settles once its throttle has dropped a paint.
  async painted() {
    const deadline = performance.now() + LONGEST_PAINT_MS;
    const isWaiting = (view) =>
      !view.el.isConnected ||
      this.#unready.has(view) ||
      (!view.model.hold_render && (view._invalidate_all || view._invalidated_painters.size > 0));
    const slots = () => this.root.querySelectorAll("[data-plot]").length;
    do {
      await afterNextFrame();
    } while (
      performance.now() < deadline &&
      (this.views.length !== slots() || this.views.some(isWaiting))
    );
  }

  // Panel lays out and paints every figure again for each one that it adds.
  #holdUntilLaidOut(view) {
    this.#unready.add(view);
    view.model.setv({ hold_render: true }, { sync: false });
    setTimeout(() => {
      this.#unready.delete(view);
      view.model.setv({ hold_render: false }, { sync: false });
    });
  }

  #placeHandles(view) {
    if (!view.layout) return;
    for (const handle of view.el.closest(".plot")?.querySelectorAll(".handle") ?? []) {
      placeHandle(handle, view);
    }
  }

  #recolor(view) {
    const color = (name) => this.#color(name);
    const set = (model, values) => model.setv(values, { sync: false });
    const plot = view.model;
    const palette = plot.renderers.at(-1).glyph.text_color.transform;
    set(palette, { palette: palette.factors.map(color) });
    set(plot, {
      outline_line_color: color("line"),
      border_fill_color: color("paper"),
      background_fill_color: color("paper"),
    });
    for (const grid of plot.center) set(grid, { grid_line_color: color("faint") });
    for (const axis of [...plot.left, ...plot.below]) {
      set(axis, {
        axis_line_color: color("line"),
        major_tick_line_color: color("line"),
        axis_label_text_color: color("muted"),
        major_label_text_color: color("muted"),
      });
    }
  }

  // An empty element has it worked out as rgb(), without restyling all the rest.
  #color(name) {
    if (!this.#colors.has(name)) {
      const swatch = this.root.appendChild(document.createElement("i"));
      swatch.style.cssText = `display:none;color:var(--${name})`;
      this.#colors.set(name, getComputedStyle(swatch).color);
      swatch.remove();
    }
    return this.#colors.get(name);
  }
}

// Bokeh keeps its layout when only a range changes, and wider ticks then push the label out.
function makeRoomForTicks(view) {
  const axis = view.axis_views.find(({ model }) => model === view.model.left[0]);
  const wanted = Math.ceil(axis.get_size().width) + 2;
  const border = Math.max(LEAST_BORDER_PIXELS, wanted);
  const now = view.model.min_border_left;
  if (border > now || border < now - 24)
    view.model.setv({ min_border_left: border }, { sync: false });
}

function afterNextFrame() {
  return new Promise((resolve) => {
    requestAnimationFrame(() => setTimeout(resolve));
    setTimeout(resolve, LONGEST_FRAME_MS);
  });
}

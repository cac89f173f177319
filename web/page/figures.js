// Sets a chart into each plot's slot in the markup, and paints those that changed, once a frame.

import { Chart } from "./chart.js";
import { placeHandle } from "./handles.js";

const LONGEST_FRAME_MS = 250; // a hidden page has no frames

export class Figures {
  isDragging = false; // then a plot that is scrolled out of sight waits for the drag to end
  painted = Promise.resolve(); // once all that was shown so far is on its canvas
  #charts = new Map();
  #colors = new Map();
  #document = new (Bokeh.require("document").Document)(); // not Panel's, which Python mirrors
  #mounted = Promise.resolve();
  #outdated = new Set();
  #frame = null;
  #unseen = new WeakSet();
  #sight = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      this.#unseen[isIntersecting ? "delete" : "add"](target);
    }
  });

  constructor(root) {
    this.root = root;
  }

  // The Bokeh view of a plot that is on show.
  named(name) {
    const view = this.#charts.get(name)?.view;
    return view?.layout && this.root.contains(view.el) ? view : undefined;
  }

  under(element) {
    return this.named(element.closest(".card")?.querySelector("[data-plot]")?.dataset.plot);
  }

  // `plots` and `arrays` come from ui/kit/layers.py. Resolves once they are painted.
  show(plots, arrays) {
    const mounted = this.#mounted.then(() => this.#mount(plots, arrays));
    this.#mounted = mounted.catch(reportError);
    this.painted = this.#mounted.then(() => this.#nextFrame());
    return this.painted;
  }

  // A notebook's cell is run again, or the worker has died: Bokeh must forget these figures.
  close() {
    this.#sight.disconnect();
    for (const { view } of this.#charts.values()) {
      Bokeh.index.delete(view);
      view.remove();
    }
    this.#charts.clear();
    this.#document.clear();
    Bokeh.documents.splice(Bokeh.documents.indexOf(this.#document), 1);
  }

  recolor() {
    this.#colors.clear();
    for (const chart of this.#charts.values()) chart.recolor((name) => this.#color(name));
  }

  async #mount(plots, arrays) {
    for (const [name, plot] of Object.entries(plots)) {
      if (this.#charts.has(name)) this.#charts.get(name).show(plot, arrays);
      else this.#charts.set(name, await this.#make(name, plot, arrays));
    }
    for (const [name, { view }] of this.#charts) {
      const slot = this.root.querySelector(`[data-plot="${name}"]`);
      Bokeh.index[slot ? "add" : "delete"](view);
      if (!slot) continue;
      if (!view.layout) view.build(slot);
      else if (view.el.parentNode !== slot) {
        slot.replaceChildren(view.el);
        view.compute_layout();
      }
      this.#placeHandles(view);
    }
  }

  async #make(name, plot, arrays) {
    const chart = new Chart(name, plot);
    chart.recolor((color) => this.#color(color));
    chart.show(plot, arrays);
    this.#document.add_root(chart.model);
    await chart.build(() => {
      this.#outdated.add(chart);
      this.#nextFrame();
    });
    chart.view.repainted.connect(() => this.#placeHandles(chart.view));
    this.#sight.observe(chart.view.el);
    return chart;
  }

  #nextFrame() {
    this.#frame ??= new Promise((resolve) => {
      const paint = () => {
        cancelAnimationFrame(request);
        clearTimeout(timer);
        this.#frame = null;
        resolve();
        this.#paint();
      };
      const [request, timer] = [requestAnimationFrame(paint), setTimeout(paint, LONGEST_FRAME_MS)];
    });
    return this.#frame;
  }

  #paint() {
    for (const chart of [...this.#outdated]) {
      if (this.isDragging && this.#unseen.has(chart.view.el)) continue;
      this.#outdated.delete(chart);
      if (this.named(chart.model.name)) chart.paint();
    }
  }

  #placeHandles(view) {
    for (const handle of view.el.closest(".plot")?.querySelectorAll(".handle") ?? []) {
      placeHandle(handle, view);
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

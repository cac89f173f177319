// Sets a chart into each plot's slot in the markup, and paints those that changed, once a frame.

import { Chart } from "./chart.js";
import { drawHandle, placeHandle } from "./handles.js";
import { nextTask } from "./tasks.js";

const LONGEST_FRAME_MS = 250; // a hidden page has no frames

export class Figures {
  isDragging = false; // then a plot that is scrolled out of sight waits for the drag to end
  painted = Promise.resolve(); // once all that was shown so far is on its canvas
  #charts = new Map();
  #colors = new Map();
  #unmade = new Map(); // the latest data of each plot that has no chart yet
  #making = Promise.resolve();
  #outdated = new Set();
  #frame = null;
  #isLarge = false;
  #closed = new AbortController();
  #unseen = new WeakSet();
  #sight = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      this.#unseen[isIntersecting ? "delete" : "add"](target);
    }
  });

  constructor(root) {
    this.root = root;
    const { signal } = this.#closed;
    addEventListener("resize", () => this.setLarge(this.#isLarge), { signal });
    addEventListener("beforeprint", () => this.#addPrints(), { signal });
    addEventListener("afterprint", () => this.#removePrints(), { signal });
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
    for (const [name, plot] of Object.entries(plots)) {
      if (this.#charts.get(name)?.suits(plot) === false) this.#remove(name);
      if (this.#charts.has(name)) this.#charts.get(name).show(plot, arrays);
      else this.#unmade.set(name, [plot, arrays]);
    }
    for (const chart of this.#charts.values()) this.#place(chart);
    this.#making = this.#making.then(() => this.#makeCharts()).catch(reportError);
    this.painted = this.#making.then(() => this.#nextFrame());
    return this.painted;
  }

  // A notebook's cell is run again, or the worker has died: Bokeh must forget these figures.
  close() {
    this.#closed.abort();
    this.#sight.disconnect();
    this.#unmade.clear();
    for (const chart of this.#charts.values()) chart.close();
    this.#charts.clear();
  }

  keepPixels(isKept) {
    for (const chart of this.#charts.values()) chart.keepPixels(isKept);
  }

  setLarge(isLarge) {
    this.#isLarge = isLarge;
    for (const chart of this.#charts.values()) chart.setLarge(isLarge);
  }

  recolor() {
    this.#colors.clear();
    for (const chart of this.#charts.values()) chart.recolor((name) => this.#color(name));
  }

  // Bokeh cannot draw while a page is laid out for paper. So each plot is printed from a copy in
  // light colours, which CSS fits to the paper's width.
  #addPrints() {
    this.#removePrints();
    const { dataset } = this.root;
    const screenTheme = dataset.theme;
    dataset.theme = "light";
    this.recolor();
    for (const [name, chart] of this.#charts) {
      if (!this.named(name)?.el.offsetWidth) continue;
      const [slot, snapshot] = [this.#slot(name), chart.snapshot()];
      for (const handle of slot.parentElement.querySelectorAll(".handle")) {
        drawHandle(handle, snapshot.getContext("2d"));
      }
      slot.append(printable(snapshot));
    }
    if (screenTheme) dataset.theme = screenTheme;
    else delete dataset.theme;
    this.recolor();
  }

  #removePrints() {
    for (const print of this.root.querySelectorAll(".print")) print.remove();
  }

  async #makeCharts() {
    for (const [name, data] of this.#unmade) {
      this.#unmade.delete(name);
      if (!this.#slot(name)) continue;
      this.#place(await this.#make(name, ...data));
      await nextTask(); // each takes a while, and input and answers must get through
    }
  }

  async #make(name, plot, arrays) {
    const chart = new Chart(name, plot);
    chart.recolor((color) => this.#color(color));
    chart.setLarge(this.#isLarge);
    chart.show(plot, arrays);
    await chart.build(() => {
      this.#outdated.add(chart);
      this.#nextFrame();
    });
    chart.view.repainted.connect(() => this.#placeHandles(chart.view));
    this.#sight.observe(chart.view.el);
    this.#charts.set(name, chart);
    return chart;
  }

  #remove(name) {
    const chart = this.#charts.get(name);
    this.#charts.delete(name);
    this.#sight.unobserve(chart.view.el);
    chart.close();
  }

  #place(chart) {
    chart.moveTo(this.#slot(chart.model.name));
    this.#placeHandles(chart.view);
  }

  #slot(name) {
    return this.root.querySelector(`[data-plot="${name}"]`);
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
      if (this.named(chart.model.name) === chart.view) chart.paint();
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

// A finished bitmap, since Chromium may print only the last part of what is drawn on a 2D canvas.
function printable(snapshot) {
  const { width, height } = snapshot;
  const canvas = document.createElement("canvas");
  Object.assign(canvas, { className: "print", width, height });
  canvas.getContext("bitmaprenderer").transferFromImageBitmap(snapshot.transferToImageBitmap());
  return canvas;
}

// Runs before each page's own scripts, and watches the worker and the plots from outside.

const probe = { answers: [], steps: 0 };
globalThis.probe = probe;

globalThis.Worker = class extends Worker {
  #asked;

  constructor(...parts) {
    super(...parts);
    this.addEventListener("message", ({ data }) => {
      if (!data.memoryBytes) return;
      const arrived = performance.now();
      const ms = arrived - this.#asked.time;
      const parts = [new TextEncoder().encode(data.patch), ...data.buffers.values()];
      const bytes = parts.reduce((sum, part) => sum + part.byteLength, 0);
      probe.wasmBytes = data.memoryBytes;
      if (probe.keepsAnswers) probe.answers.push({ kind: this.#asked.kind, ms, bytes, arrived });
    });
  }

  postMessage(message, ...rest) {
    if (message.request) this.#asked = { kind: message.request.kind, time: performance.now() };
    if (message.request?.playing) probe.steps++;
    if (message.type === "rendered") performance.mark("mainlobe-live"); // the baseline
    super.postMessage(message, ...rest);
  }
};

probe.live = new Promise((resolve) => {
  new PerformanceObserver((list) => {
    if (list.getEntriesByName("mainlobe-live").length) resolve();
  }).observe({ type: "mark" });
});

// The first time that more than a line of text, such as "Loading", is on the screen.
new PerformanceObserver((list) => {
  probe.pictured ??= list.getEntries().find(({ size }) => size > 5000)?.startTime;
}).observe({ type: "largest-contentful-paint" });

// Records each move of the second tone's handle, and each repaint that shows the tone elsewhere.
probe.watchDrag = (handle) => {
  const view = Bokeh.index.query_one((one) => one.model.name === "spectrum");
  const markers = view.model.renderers.find((one) => one.glyph.type === "Scatter").data_source;
  const shownHz = () => Math.fround(markers.data.x[markers.data.color.indexOf("tone-2")]);
  const drag = { moves: [], paints: [], released: null };
  let [heldHz, paintedHz] = [shownHz(), shownHz()];
  // On the window, so that the page's own listener has already put the frequency on the handle.
  const onMove = (event) => {
    const hz = Math.fround(Number(handle.dataset.x));
    if (event.buttons && hz !== heldHz) drag.moves.push([event.timeStamp, hz]);
    heldHz = hz;
  };
  for (const type of ["pointerrawupdate", "pointermove"]) addEventListener(type, onMove);
  addEventListener("pointerup", (event) => {
    drag.released = event.timeStamp;
  });
  view.repainted.connect(() => {
    if (shownHz() !== paintedHz) drag.paints.push([performance.now(), shownHz()]);
    paintedHz = shownHz();
  });
  probe.drag = drag;
  probe.dragIsPainted = () => drag.released !== null && paintedHz === heldHz;
};

// Updates number `from` up to `to`, each with both tones at a new place. With two lanes, Python
// works on one update while the page paints the one before, as in a drag.
probe.update = async ({ from, to, length, lanes }) => {
  const binHz = 8000 / length;
  let next = from;
  const lane = async () => {
    while (next < to) {
      const hz = 2000 + binHz * ((next++ * 0.618034) % 1);
      await mainlobe.set(`length=${length}&tone=${hz}&tone=${hz + 3 * binHz}`);
    }
  };
  await Promise.all(Array.from({ length: lanes }, lane));
};

// Counts the spectrum's repaints that show a new curve, and times the first curve of the sweep.
probe.watchPlay = (button) => {
  const named = (name) => Bokeh.index.query_one((one) => one.model.name === name);
  const heights = (view) =>
    view.model.renderers.find((one) => one.data_source.data.dash)?.data_source.data.ys ?? [];
  const isCurve = (y) => y.filter(Number.isFinite).length > 8;
  const play = { pictures: 0, curveMs: null };
  const spectrum = named("spectrum");
  let painted = null;
  spectrum.repainted.connect(() => {
    const sample = heights(spectrum).map((y) => y[y.length >> 1]);
    if (sample.join() !== painted) play.pictures++;
    painted = sample.join();
  });
  button.addEventListener("click", ({ timeStamp }) => {
    const look = () => {
      const sweep = named("sweep");
      const hasCurve = sweep?.el.isConnected && heights(sweep).some(isCurve);
      if (hasCurve) play.curveMs = performance.now() - timeStamp;
      else requestAnimationFrame(look);
    };
    look();
  });
  probe.play = play;
};

// Counts the live spectrum's repaints that show a new curve, and times each jump of the tone.
probe.watchLive = ([lowHz, highHz]) => {
  const middleHz = (lowHz + highHz) / 2;
  const heard = { pictures: 0, lagsMs: [] };
  const jumps = []; // those that no picture has shown yet
  probe.heard = heard;

  globalThis.AudioWorkletNode = class extends AudioWorkletNode {
    constructor(context, ...rest) {
      super(context, ...rest);
      const msPerSample = 1000 / context.sampleRate;
      let [count, crossedAt, last, streak, jumpAt] = [0, 0, 0, 0, 0];
      let [isHigh, origins] = [false, []];
      this.port.addEventListener("message", ({ data }) => {
        // A busy page gets a block late, so the sound's clock is set by the most punctual one.
        origins = [...origins.slice(-20), performance.now() - (count + data.length) * msPerSample];
        for (const sample of data) {
          if (last < 0 && sample >= 0) {
            const cycleIsHigh = context.sampleRate / (count - crossedAt) > middleHz;
            streak = cycleIsHigh === isHigh ? 0 : streak + 1;
            if (streak === 1) jumpAt = Math.min(...origins) + crossedAt * msPerSample;
            if (streak === 8) {
              isHigh = cycleIsHigh; // a dropped block spoils a cycle or two, but not so many
              jumps.push({ isHigh, time: jumpAt });
            }
            crossedAt = count;
          }
          last = sample;
          count++;
        }
      });
    }
  };

  const view = Bokeh.index.query_one((one) => one.model.name === "live-spectrum");
  const curve = view.model.renderers.find((one) => one.glyph.type === "MultiLine").data_source;
  let painted = null;
  view.repainted.connect(() => {
    const [[x], [y]] = [curve.data.xs, curve.data.ys];
    if (!y || y === painted) return;
    painted = y;
    heard.pictures++;
    const isHigh = x[y.indexOf(Math.max(...y))] > middleHz;
    if (jumps[0]?.isHigh === isHigh) heard.lagsMs.push(performance.now() - jumps.shift().time);
  });
};

// The static page: shows the prerendered document at once, and starts Python behind it.

import { Assets } from "./assets.js";
import { Engine } from "./engine.js";
import { hideStatus, setState, showOffer, showProgress } from "./status.js";

const site = JSON.parse(document.getElementById("site").textContent);
const assets = new Assets(site.assets);
let engine;
let page; // what page.js hands over: {client, root, painted}
let bokehDocument;
let live;
let onAttach;

globalThis.mainlobeHost = {
  send: (request) => engine.send(request),
  attach(attached) {
    page = attached;
    onAttach();
    if (location.hash.length > 1)
      page.opened = page.client.submit({ kind: "open", text: location.hash });
  },
  onAnswer(_answer, request) {
    if (request && document.documentElement.dataset.state === "live") hideStatus("progress");
  },
};

async function showPrerendered() {
  if (!globalThis.Bokeh?.Panel) {
    const script = document.createElement("script");
    script.textContent = new TextDecoder().decode(await assets.load("bokeh.js"));
    document.head.append(script);
  }
  const { Document } = Bokeh.require("document");
  const { add_document_standalone } = Bokeh.require("embed/standalone");
  bokehDocument?.clear();
  page = null;
  const attached = new Promise((resolve, reject) => {
    onAttach = resolve;
    setTimeout(() => reject(new Error("The plots could not be drawn.")), 60_000);
  });
  bokehDocument = Document.from_json(JSON.parse(site.document));
  await add_document_standalone(bokehDocument, document.getElementById("app"));
  await attached;
  await page.painted();
  performance.mark("mainlobe-plotted");
}

async function start() {
  setState("loading");
  showProgress("Loading", 0);
  engine = new Engine(site, assets, {
    progress: (share, text) => showProgress(text, share),
    patch: (patch, buffers) => bokehDocument.apply_json_patch(patch, buffers),
    pack: (name) =>
      showProgress(name === "scipy.pack" ? "Loading SciPy, once" : "Loading more of the explorer"),
    problem: (text) => showOffer(text, "Close", () => hideStatus()),
    abandon: (text) => page.client.abandon(text),
    resume: () => page.client.submit({ kind: "work" }),
    crash: (text) => fail(new Error(`Python stopped: ${text}.`)),
  });
  await Promise.all([showPrerendered(), engine.start()]);
  await page.opened;
  hideStatus("progress");
  setState("live");
  performance.mark("mainlobe-live");
}

function fail(error) {
  engine?.stop();
  page?.client.close(error.message);
  setState("failed");
  showOffer(error.message, "Try again", launch);
}

function launch() {
  live = start();
  live.catch(fail);
}

async function ask(request) {
  await live;
  const answer = await page.client.submit(request);
  if (answer.error) throw new Error(answer.error);
  return answer.result;
}

window.mainlobe = {
  set: (text) => ask({ kind: "set", text }),
  get: () => ask({ kind: "get" }),
};
addEventListener("hashchange", () => page?.client.submit({ kind: "open", text: location.hash }));
launch();

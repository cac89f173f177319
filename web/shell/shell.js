// The static page: shows the prerendered document at once, and starts Python behind it.

import { inflate } from "../worker/inflate.js";
import { homeOfAddress, previewOfLink, recordInAddress } from "./address.js";
import { Assets } from "./assets.js";
import { answerParent, isFramed, reportHeight, tellParent, watchSight } from "./embed.js";
import { Engine, mayRestartAfterCrash } from "./engine.js";
import { goalTeller } from "./goal.js";
import { watchPolicy } from "./hosting.js";
import { isKeptOffline, keepOffline } from "./offline.js";
import { hideStatus, setState, showNews, showOffer, showProgress } from "./status.js";

const PACK_NOTES = {
  "scipy.pack": "Loading SciPy, once",
  "workbook.pack": "Loading the reader of workbooks, once",
};

const REST_MS = 3000;
const READY_OFFLINE = "Mainlobe now opens without a network.";
const NEWS_MS = 6000;

const site = JSON.parse(document.getElementById("site").textContent);
const assets = new Assets(site.assets);
const container = document.getElementById("app");
let engine;
let page; // what page.js hands over: {client, root, figures}
let bokehDocument;
let live; // resolves once Python answers
let onAttach;
let link = location.hash; // the last good state
let home = homeOfAddress(); // the teacher's figure, to which Reset goes back
let reportHeightAgain = () => {};
let lastAnswer = 0;
let lastAnswerNoticed = null; // by `sleepIfUnused`
let hasBeenLive = false;
let isAsleep = false;
let blocked = null; // what the host's policy has stopped, which explains any failure after it
const course = globalThis.mainlobeCourse; // in a SCORM package: see course/scorm.js
const tellGoal = goalTeller((message) => {
  tellParent(message);
  if (message.mainlobe === "score") course?.report(message);
});

globalThis.mainlobeHost = {
  send: (request) => engine.send(request),
  interrupt: () => engine.interrupt(),
  keptFiles: {},
  marks: course?.marks,
  heightScript: site.heightScript,
  isHosted: site.isHosted,
  aimAtGuide(link) {
    if (!site.isHosted) link.href = `?guide${link.hash}`; // the single file holds its own guide
    if (isFramed || course) link.target = "_blank";
  },
  async keepOffline() {
    showProgress("Fetching the rest, for use offline");
    const text = (await keepOffline()) ? READY_OFFLINE : "That is not possible here.";
    showOffer(text, "Close", () => hideStatus(), "offer");
  },
  attach(attached, openingLink) {
    page = attached;
    page.root.classList.toggle("framed", isFramed);
    page.root.classList.toggle("is-kept", "offline" in document.documentElement.dataset);
    const { theme, ...looks } = previewOfLink(link, openingLink);
    if (theme) page.root.dataset.theme = theme;
    for (const [name, isOn] of Object.entries(looks)) page.root.classList.toggle(name, isOn);
    if (link.length > 1) page.opened = openLink();
    onAttach();
  },
  onAnswer(answer, request) {
    if (!request) {
      // The prerendered page. Naming it in the address gives "back" a place to return to.
      if (link.length <= 1) recordInAddress(answer, { kind: "open" }, isFramed);
      if (link.length <= 1) tellGoal(answer);
      return;
    }
    ({ link, home } = answer);
    page.root.classList.remove("opens-link", "opens-compact", "opens-figure");
    if (!request.dragging) course?.notePlace(link);
    if (!request.dragging) tellGoal(answer);
    document.documentElement.dataset.theme = answer.theme;
    if (["edit", "set", "open", "file"].includes(request.kind))
      recordInAddress(answer, request, isFramed);
    reportHeightAgain();
    if (document.documentElement.dataset.state === "live" && !engine.awaitsPack)
      hideStatus("progress");
  },
};

function openLink() {
  return page.client.submit({ kind: "open", text: link, home });
}

async function showPrerendered(scripts) {
  const prerendered = assets.load("document.json");
  await Promise.all([scripts, prerendered]);
  if (scripts) {
    const script = document.createElement("script");
    script.textContent = new TextDecoder().decode(await inflate("bokeh.js", await scripts));
    await engine.headStart;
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
  const text = new TextDecoder().decode(await inflate("document.json", await prerendered));
  bokehDocument = Document.from_json(JSON.parse(text));
  await add_document_standalone(bokehDocument, container);
  await attached;
  await page.figures.painted;
  document.getElementById("picture")?.remove();
  performance.mark("mainlobe-plotted");
}

function makeEngine() {
  return new Engine(site, assets, {
    progress: (share, text) => showProgress(text, share),
    patch(patch, buffers) {
      lastAnswer = performance.now();
      bokehDocument.apply_json_patch(patch, buffers);
    },
    pack: (name) => showProgress(PACK_NOTES[name] ?? "Loading more of the explorer"),
    problem: (text) => showOffer(text, "Close", () => hideStatus()),
    abandon: (text) => page.client.abandon(text),
    postpone: () => page.client.abandon("A part of the explorer could not be loaded; try again."),
    resume: () => page.client.submit({ kind: "work" }),
    crash: restart,
  });
}

async function start() {
  if (blocked) throw new Error(blocked);
  setState("loading");
  showProgress("Loading", 0);
  if (!isAsleep) engine = makeEngine();
  // The picture goes first on the network, and on the processor too unless there are cores to spare.
  const scripts = globalThis.Bokeh?.Panel ? null : assets.load("bokeh.js");
  const picture = isAsleep ? page.figures.painted : showPrerendered(scripts);
  isAsleep = false;
  const [fetched, drawn] = [scripts, picture].map((step) => Promise.allSettled([step]));
  const python = engine.start(fetched, navigator.hardwareConcurrency > 2 ? fetched : drawn);
  // Even if Python cannot start, the picture is worth showing.
  await Promise.all([picture, python.catch((error) => picture.then(() => Promise.reject(error)))]);
  const { error } = (await page.opened) ?? {};
  if (!engine.isRunning) throw new Error(error ?? "Python stopped.");
  hideStatus("progress");
  setState("live");
  performance.mark("mainlobe-live");
  if (hasBeenLive) return;
  hasBeenLive = true;
  lastAnswer = performance.now();
  tellParent({ mainlobe: "live" });
  if (navigator.connection?.saveData) page.root.classList.add("saves-data");
  else whenAtRest(keepAndTell);
}

// The Share menu always tells whether the site is kept. A strip says so once, when it is new.
async function keepAndTell() {
  const wasKept = isKeptOffline();
  if (!(await keepOffline())) return;
  document.documentElement.dataset.offline = "ready";
  page.root.classList.add("is-kept");
  if (!wasKept) showNews(READY_OFFLINE, NEWS_MS);
}

// Fetching and checking the rest of the site takes a core for a second, which a drag would feel.
function whenAtRest(act) {
  const waitMs = lastAnswer + REST_MS - performance.now();
  if (waitMs > 0) setTimeout(() => whenAtRest(act), waitMs);
  else act();
}

// A frame out of sight gives up its Python, which is most of its memory, and keeps its picture.
// The next engine starts when it is needed, and its first request is already waiting for it.
function sleepIfUnused() {
  const isUnused = lastAnswer === lastAnswerNoticed; // a host may still be sending messages
  lastAnswerNoticed = lastAnswer;
  const isIdle = document.documentElement.dataset.state === "live" && page.client.isIdle;
  if (!isUnused || !isIdle || mainlobeHost.keptFiles.opened) return;
  engine.stop();
  engine = makeEngine();
  isAsleep = true;
  page.opened = openLink();
}

function restart(reason) {
  const error = new Error(`Python stopped: ${reason}. The scene is kept.`);
  if (!mayRestartAfterCrash() || document.documentElement.dataset.state !== "live")
    return fail(error);
  engine.stop();
  page.client.close(error.message);
  launch();
}

function fail(error) {
  engine?.stop();
  page?.client.close(error.message);
  setState("failed");
  showOffer(blocked ?? error.message, "Try again", launch);
}

function launch() {
  live = start();
  live.catch(fail);
}

function launchOnce() {
  if (!live || isAsleep) launch();
  return live;
}

async function ask(request) {
  await launchOnce();
  const answer = await page.client.submit(request);
  if (answer.error) throw new Error(answer.error);
  return answer.result;
}

window.mainlobe = {
  async set(text) {
    if (typeof text !== "string") throw new Error("A scene must be text such as 'tone=440'.");
    return ask({ kind: "set", text });
  },
  get: () => ask({ kind: "get" }),
};
addEventListener("hashchange", ({ newURL }) => {
  document.getElementById("picture")?.remove();
  link = new URL(newURL).hash; // by now a late answer may have written another to the address
  if (course) link = course.asStudent(link);
  home = homeOfAddress();
  if (page && (engine?.isRunning || isAsleep)) openLink();
});
watchPolicy((message) => {
  if (hasBeenLive) return;
  blocked ??= message;
  fail(new Error(message));
});
answerParent(window.mainlobe.set);
if (document.documentElement.dataset.page === "guide") {
  // The single file shows its guide, whose figures start a Python of their own.
} else if (isFramed) {
  showOffer("Mainlobe", "Start", launchOnce, "offer");
  const report = reportHeight(container, () => page?.root);
  if (location.search === "?preview") reportHeightAgain = report;
  watchSight(launchOnce, sleepIfUnused);
} else if (document.getElementById("picture")) {
  // The picture's first frame goes before all else. A hidden page has no frames.
  requestAnimationFrame(() => setTimeout(launchOnce));
  setTimeout(launchOnce, 300);
} else {
  launch();
}

// The browser's half of the Page component in ui/host. It shows the markup and figures that
// Python sends, and sends back what the user does. It runs in the static site, in a notebook and
// under `panel serve`; only the static site and its figures have a host, which carries requests to
// the worker.

import { watchActions } from "./actions.js";
import { Client } from "./client.js";
import { Figures } from "./figures.js";
import { watchFiles } from "./files.js";
import { watchGestures } from "./handles.js";
import { browserMarks, markSolved, showOutcome, watchHelp } from "./help.js";
import { watchInputs } from "./inputs.js";
import { Microphone } from "./microphone.js";
import { morph, morphNamed } from "./morph.js";
import { nativeHost } from "./native.js";
import { Playing } from "./playing.js";
import { coverHostPage, watchPresenterKeys } from "./presenting.js";
import { watchReadouts } from "./readout.js";

export function render({ model, el, host = globalThis.mainlobeHost }) {
  const root = document.createElement("div");
  root.className = host ? "app hosted" : "app";
  root.innerHTML = model.skeleton;
  el.append(root);

  const { send, interrupt } = host ?? nativeHost(model, root);
  const marks = host?.marks ?? browserMarks;
  const kept = host ?? {};
  // The marks and the typed answers go with each request, so that they outlast a restart of Python.
  const withWork = (request) => ({
    ...request,
    marks: marks.read(),
    answers: kept.answers ?? null,
  });
  const client = new Client({
    send: (request) =>
      send(request.dragging || request.kind === "sound" ? request : withWork(request)),
    interrupt,
  });
  const figures = new Figures(root);
  const fieldInUse = watchInputs(root, client);
  const handleInUse = watchGestures(root, client, (element) => figures.under(element));
  const refreshReadout = watchReadouts(root, (element) => figures.under(element));
  watchHelp(root);
  keepStillInDrags(root);
  let files;
  const removed = new AbortController();
  const microphone = new Microphone(root, client, removed.signal);
  const player = watchActions({
    root,
    client,
    aimAtGuide: host?.aimAtGuide,
    link: () => latest.link,
    microphone,
    files: () => files,
  });
  const playing = new Playing(root, client, removed.signal);
  const shown = {};
  let latest = null;

  function isInUse(element) {
    if (element.matches(".handle")) return handleInUse(element);
    if (!element.dataset.action) return fieldInUse(element) || playing.moves(element);
    return player.isOn(element) || microphone.isOn(element);
  }

  function draw(answer) {
    const { regions, theme, view: viewName } = answer;
    const focused = root.getRootNode().activeElement;
    const home = root.contains(focused) ? focused.closest("[data-region]") : null;
    for (const [name, markup] of Object.entries(regions)) {
      if (shown[name] === markup) continue;
      shown[name] = markup;
      morph(root.querySelector(`[data-region=${name}]`), markup, (element) => {
        if (isInUse(element)) shown[name] = null; // it is left as it is, so look again next time
        return isInUse(element);
      });
    }
    root.classList.toggle("has-topic", answer.topic !== "all");
    const isOwnPage = !answer.present && !root.classList.contains("in-figure");
    root.classList.toggle("first-screen", isOwnPage && answer.topic === "resolve");
    root.classList.toggle("presenting", answer.present);
    if (!host) coverHostPage(root);
    figures.setLarge(answer.present);
    if (theme !== (latest?.theme ?? "system")) {
      root.dataset.theme = theme;
      figures.recolor();
    }
    player.stopIfHidden();
    microphone.followPage();
    files.noteGiven(answer);
    if (latest && viewName !== latest.view && root.getBoundingClientRect().top < 0)
      root.scrollIntoView();
    latest = answer;
    if (home && (!focused.isConnected || focused.disabled)) refocus(home);
  }

  // The focused element has gone: keep the keyboard's place near where it was.
  function refocus(region) {
    if (region.dataset.region === "lesson") {
      (root.querySelector("#lesson-title") ?? root.querySelector("#lessons"))?.focus();
      return;
    }
    if (region.dataset.region === "remedies" && region.querySelector("#undo")) {
      region.querySelector("#undo").focus();
      return;
    }
    const isShown = region.hasChildNodes() && region.getClientRects().length > 0;
    const heir = isShown ? region : root.querySelector("[data-region=verdict]");
    heir.tabIndex = -1;
    heir.focus({ preventScroll: true });
  }

  function receive({ reply, arrays, attachment }) {
    const answer = JSON.parse(reply);
    if (answer.file) answer.bytes = attachment;
    client.receive(answer, async (asked) => {
      figures.isDragging = Boolean(asked?.dragging);
      if (answer.card) {
        morphNamed(root, answer.card, isInUse);
        shown.cards = null;
        playing.follow(answer, asked);
        return figures.show(answer.plots, arrays);
      }
      if (!answer.regions) return; // slow work that has nothing to show yet
      draw(answer);
      // Whatever asked for it, a position that a slider only passes is not kept or marked.
      const isPassing = playing.follow(answer, asked);
      const request = isPassing ? { ...asked, dragging: true, playing: true } : asked;
      const painted = figures.show(answer.plots, arrays);
      if (request && !request.dragging && answer.marks) marks.write(answer.marks);
      if (request) kept.answers = answer.answers ?? kept.answers;
      markSolved(root, request?.dragging ? null : answer.goal, marks);
      showOutcome(root, Object.entries(request?.values ?? {}));
      host?.onAnswer(answer, request);
      await painted;
      refreshReadout();
    });
    microphone.sendNews();
  }

  model.on("msg:custom", receive);
  watchPresenterKeys(root, client, removed.signal);
  model.on("remove", () => {
    removed.abort();
    model.off("msg:custom", receive);
    figures.close();
  });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => figures.recolor(), {
    signal: removed.signal,
  });
  host?.attach({ client, root, figures }, JSON.parse(model.reply).link);
  files = watchFiles(root, client, host?.keptFiles); // a file follows the link, not leads it
  receive({ reply: model.reply, arrays: model.arrays });
}

// A verdict that grows by a line must not move the plot or the slider under the hand.
function keepStillInDrags(root) {
  const { style } = root.querySelector(".answer");
  root.addEventListener("pointerdown", ({ target }) => {
    if (!target.closest(".handle, [type=range]")) return;
    style.height = `${root.querySelector(".answer").getBoundingClientRect().height}px`;
    const drag = new AbortController();
    const release = () => {
      drag.abort();
      style.height = "";
    };
    for (const ending of ["pointerup", "pointercancel"]) {
      window.addEventListener(ending, release, { signal: drag.signal });
    }
  });
}

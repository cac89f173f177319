// Keeps the address equal to the page's state, so that reload restores it and back undoes.

const SAME_STEP_MS = 800; // key presses on one control this close together are one step
const LEAST_GAP_MS = 400; // Safari allows 100 writes in 30 s, which a held key would pass

let lastStep = { control: null, time: 0 };
let lastHome = "";
let lastWriteTime = -Infinity;
let unwritten = null; // {link, isNewStep, timer}

addEventListener("hashchange", forgetUnwritten);

// The link that the page was opened with. It is kept beside the address, so that it outlasts a reload.
export function homeOfAddress() {
  return history.state?.home ?? "";
}

export function recordInAddress({ link, home }, request, isFramed) {
  lastHome = home;
  if (request.dragging) return; // a drag is one step, written when it ends
  const { play } = request.values ?? {};
  const repeated = request.repeats ? Object.keys(request.values)[0] : null;
  const control = play && play !== "off" ? "play" : repeated;
  const continues =
    (play === "off" && lastStep.control === "play") || // Play and its Pause are one step
    (repeated && repeated === lastStep.control && performance.now() - lastStep.time < SAME_STEP_MS);
  if (unwritten && !continues) write(unwritten.link, unwritten.isNewStep); // it ends its own step
  // A frame shares its history with the page around it, whose back button is not ours to take.
  const isNewStep = (request.kind !== "open" && !continues && !isFramed) || unwritten?.isNewStep;
  forgetUnwritten();
  if (location.hash === `#${link}`) return;
  lastStep = { control, time: performance.now() };
  const waitMs = continues ? lastWriteTime + LEAST_GAP_MS - performance.now() : 0;
  if (waitMs > 0) writeLater(link, isNewStep, waitMs);
  else write(link, isNewStep);
}

function write(link, isNewStep) {
  forgetUnwritten();
  lastWriteTime = performance.now();
  try {
    const address = `${location.href.split("#")[0]}#${link}`;
    history[isNewStep ? "pushState" : "replaceState"]({ home: lastHome }, "", address);
  } catch {
    // Safari's limit passes. A srcdoc frame never has an address to write to.
    if (location.protocol !== "about:") writeLater(link, isNewStep, 5 * LEAST_GAP_MS);
  }
}

function writeLater(link, isNewStep, waitMs) {
  unwritten = { link, isNewStep, timer: setTimeout(write, waitMs, link, isNewStep) };
}

function forgetUnwritten() {
  clearTimeout(unwritten?.timer);
  unwritten = null;
}

// What a link does to the prerendered page cannot wait for Python, which reads it properly later.
export function previewOfLink(link, openingLink) {
  const text = link.toLowerCase().replaceAll("%3d", "=");
  const rest = link.slice(1).replace(/(^|&)(theme|compact)=\w*/g, "");
  const isCompact = /compact(=(true|yes|on|1|&|$)|&|$)/.test(text);
  const isOther = rest !== "" && rest !== openingLink;
  const page = document.documentElement;
  const theme = text.match(/theme=(light|dark)/)?.[1];
  if (theme) page.dataset.theme = theme;
  return {
    theme,
    "opens-compact": isCompact,
    "opens-link": isOther,
    "opens-figure": isOther && (isCompact || /(plots|controls|present)=/.test(text)),
  };
}

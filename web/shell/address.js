// Keeps the address equal to the page's state, so that reload restores it and back undoes.

const SAME_STEP_MS = 800; // key presses on one control this close together are one step

let lastStep = { control: null, time: 0 };

export function recordInAddress(link, request, isFramed) {
  // A drag is written when it ends: it is one step, and browsers limit how often a page may write.
  if (request.dragging || location.hash === `#${link}`) return;
  const control = request.repeats ? Object.keys(request.values)[0] : null;
  const continues =
    control && control === lastStep.control && performance.now() - lastStep.time < SAME_STEP_MS;
  lastStep = { control, time: performance.now() };
  // A frame shares its history with the page around it, whose back button is not ours to take.
  const isNewStep = request.kind !== "open" && !continues && !isFramed;
  try {
    history[isNewStep ? "pushState" : "replaceState"](
      null,
      "",
      `${location.href.split("#")[0]}#${link}`,
    );
  } catch {
    // A srcdoc frame has no address to write to.
  }
}

// The theme and the header cannot wait for Python, which reads these keys properly later.
export function previewOfLink(root, link) {
  const text = link.toLowerCase().replaceAll("%3d", "=");
  const theme = text.match(/theme=(light|dark)/)?.[1];
  if (theme) root.dataset.theme = document.documentElement.dataset.theme = theme;
  root.classList.toggle("opens-compact", /compact=(true|yes|on|1)/.test(text));
  root.classList.toggle("opens-link", text.length > 1);
}

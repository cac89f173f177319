// The strip that reports on loading, and `data-state` on <html>.

const strip = document.getElementById("status");
const [words, bar, action] = ["p", "progress", "button"].map((name) => strip.querySelector(name));

export function setState(state) {
  document.documentElement.dataset.state = state;
}

// Without a share, the bar shows only that something is under way.
export function showProgress(text, share) {
  showStrip(text, "progress");
  if (share === undefined) bar.removeAttribute("value");
  else bar.value = share;
}

export function showOffer(text, label, onClick, kind = "problem") {
  showStrip(text, kind);
  action.textContent = label;
  action.onclick = onClick;
}

// It goes by itself, and never takes the place of another message.
export function showNews(text, forMs) {
  if (!strip.hidden) return;
  showStrip(text, "news");
  action.hidden = true;
  setTimeout(hideStatus, forMs, "news");
}

export function hideStatus(kind = strip.dataset.kind) {
  if (strip.dataset.kind === kind) strip.hidden = true;
}

function showStrip(text, kind) {
  strip.hidden = false;
  strip.dataset.kind = kind;
  words.textContent = text;
  bar.hidden = kind !== "progress";
  action.hidden = kind === "progress";
}

// Help that stays out of the way: a term's meaning, and the marks of solved exercises.

const MARKS_KEY = "mainlobe marks";
let latestMarks = "";
const remembered = new Set(); // all that there is where a browser or a sandbox forbids storage

function remember(key) {
  remembered.add(key);
  try {
    localStorage.setItem(key, "1");
  } catch {}
}

function recalls(key) {
  try {
    return remembered.has(key) || localStorage.getItem(key) !== null;
  } catch {
    return false;
  }
}

// The marks of lessons/marks.py, kept in this browser. A course system has a keeper of its own.
export const browserMarks = {
  read() {
    try {
      return localStorage.getItem(MARKS_KEY) ?? latestMarks;
    } catch {
      return latestMarks;
    }
  },
  write(marks) {
    latestMarks = marks;
    try {
      localStorage.setItem(MARKS_KEY, marks);
    } catch {}
  },
};

export function watchHelp(root) {
  const bubble = root.querySelector(".meaning");
  let asked = null;

  function explain(term) {
    asked = term === asked ? null : term;
    bubble.replaceChildren();
    if (!asked) return;
    const name = Object.assign(document.createElement("strong"), { textContent: term.value });
    bubble.append(name, ` ${term.dataset.meaning}`);
    const [word, app] = [term, root].map((element) => element.getBoundingClientRect());
    const { offsetWidth: width, offsetHeight: height } = bubble;
    const left = Math.max(4, Math.min(word.left - app.left, app.width - width - 4));
    const fitsAbove = word.top - height - 4 > Math.max(app.top, 0);
    const top = (fitsAbove ? word.top - height - 4 : word.bottom + 4) - app.top;
    bubble.style.translate = `${left}px ${top}px`;
  }

  root.addEventListener("click", ({ target }) => {
    if (!bubble.contains(target)) explain(target.closest(".term"));
  });
  root.addEventListener("focusin", ({ target }) => target.matches(".term") || explain(null));
  root.addEventListener("keydown", ({ key }) => key === "Escape" && explain(null));
}

// `goal` is Python's word on the open exercise, if there is one. It gains `wasSolved`.
// A course system's marks are the only ones that count there, so this browser's are left out.
export function markSolved(root, goal, marks) {
  if (marks !== browserMarks) return;
  const stored = (key) => `mainlobe solved ${key}`;
  if (goal) goal.wasSolved = recalls(stored(goal.key));
  if (goal?.met) remember(stored(goal.key));
  for (const mark of root.querySelectorAll("[data-goal]")) {
    mark.hidden &&= !recalls(stored(mark.dataset.goal));
  }
}

// On a phone, a prediction's feedback pushes the plot out of sight. Scroll until both are seen.
export function showOutcome(root, edits) {
  for (const [key, value] of edits) {
    const press = key.match(/^answer-(?:choice-(\d+)|check|show)$/);
    const row = press && root.querySelector(`#show-${Number(press[1] ?? value)}`)?.parentElement;
    const plot = row && root.querySelector(".plot");
    if (!plot) continue;
    const hiddenPixels = plot.getBoundingClientRect().bottom - innerHeight;
    scrollBy(0, Math.max(0, Math.min(hiddenPixels, row.getBoundingClientRect().top)));
  }
}

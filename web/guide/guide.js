// @ts-check
// The guide's page: its formulas and links follow its figures, and it is kept for use offline.

import { keepOffline } from "../shell/offline.js";

const KEEP_AFTER_MS = 3000; // so that the download does not compete with the first figure

addEventListener("mainlobe-change", (event) => {
  const { link, values } = /** @type {CustomEvent} */ (event).detail;
  const figure = /** @type {Element} */ (event.target).closest("figure");
  const opener = /** @type {HTMLAnchorElement} */ (figure?.querySelector("a[data-ending]"));
  opener.hash = link + opener.dataset.ending;
  for (let text = figure?.nextElementSibling; text; text = text.nextElementSibling) {
    if (text.matches("figure")) break;
    for (const place of text.querySelectorAll("[data-live]")) {
      place.textContent = values[place.getAttribute("data-live") ?? ""] ?? "?";
    }
  }
});

if (!(/** @type {any} */ (navigator).connection?.saveData)) {
  addEventListener("mainlobe-live", () => setTimeout(keepOffline, KEEP_AFTER_MS), { once: true });
}

// Where the contents cannot stand beside the text, they would push it off the first screen.
if (matchMedia("(width < 1150px)").matches) {
  document.querySelector(".guide nav details")?.removeAttribute("open");
}

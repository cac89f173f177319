// Buttons for what the page does itself: copy, save, listen. Also the menus that hold them.

import { frameSnippet, localWarning, openBuilder } from "./builder.js";
import { Player } from "./player.js";
import { asPng } from "./png.js";

const TAB_STOPS = "input, select, textarea, summary, button:enabled, [tabindex='0']";

// `page` has root, client, figures, microphone, files(), and link() of the scene.
export function watchActions(page) {
  const { root, client } = page;
  const player = new Player();
  const fromPython = (format, card = "") => client.submit({ kind: "export", format, card });

  const actions = {
    async save({ value, dataset }) {
      const { file, bytes } = await fromPython(value === "png" ? "svg" : value, dataset.card);
      if (!file) return;
      const blob = new Blob([bytes], { type: file.type });
      if (value === "png") download(await asPng(blob), `mainlobe-${dataset.card}.png`);
      else download(blob, file.name);
    },
    async copy({ value }) {
      if (value === "python") {
        const { bytes, file } = await fromPython(value);
        return file && offerCopy(root, new TextDecoder().decode(bytes));
      }
      const address = `${location.href.split(/[#?]/)[0]}#${page.link()}`;
      return offerCopy(root, value === "link" ? address : frameSnippet(address), localWarning());
    },
    async embed() {
      const { bytes, file } = await fromPython("embed");
      if (file) openBuilder(root, new TextDecoder().decode(bytes), toClipboard);
    },
    // A form could close its dialog itself, but not in a sandbox that forbids forms.
    close: (button) => button.closest("dialog").close(),
    skip({ value }) {
      const stops = root.querySelectorAll(`[data-region=${value}] :is(${TAB_STOPS})`);
      [...stops].find((stop) => stop.getClientRects().length > 0)?.focus();
    },
    keep: () => mainlobeHost.keepOffline(),
    licences() {
      const text = document.getElementById("licenses")?.content.textContent; // in the single file
      if (text) download(new Blob([text], { type: "text/plain" }), "licenses.txt");
      else window.open("licenses.txt");
    },
    example: () => page.files().openExample(),
    microphone(_, { detail }) {
      if (detail > 1) return; // the second click of a double click would undo the first
      page.microphone.toggle(page.files().open);
    },
    listen: (button) =>
      player.toggle(button, async () => (await fromPython(`listen:${button.value}`)).bytes),
  };

  function closeMenus(except) {
    for (const menu of root.querySelectorAll(".menu[open]")) {
      if (menu === except) continue;
      if (menu.matches(":focus-within")) menu.querySelector("summary").focus();
      menu.open = false;
    }
  }

  root.addEventListener("click", (event) => {
    const { target } = event;
    const button = target.closest("button[data-action]");
    const isChoice = button || target.closest("#questions button");
    closeMenus(isChoice ? null : target.closest(".menu"));

    if (button) actions[button.dataset.action](button, event);
  });
  // Before any kind of click, so that a link that is opened in a new tab is right too.
  for (const type of ["pointerdown", "click"]) {
    root.addEventListener(type, ({ target }) => {
      if (target.matches(".to-guide")) page.aimAtGuide(target);
    });
  }
  root.addEventListener("focusin", ({ target }) => closeMenus(target.closest(".menu")));
  root.addEventListener("keydown", ({ key }) => key === "Escape" && closeMenus());
  return player;
}

// The text is shown too, selected, for where the clipboard is out of reach.
async function offerCopy(root, text, warning = "") {
  const dialog = root.querySelector("dialog");
  const field = dialog.querySelector("textarea");
  dialog.querySelector("p").textContent = await toClipboard(text);
  Object.assign(dialog.querySelector(".refusal"), { textContent: warning, hidden: !warning });
  field.value = text;
  field.rows = Math.min(text.split("\n").length + 4, 18);
  if (!dialog.open) dialog.showModal();
  field.select();
}

async function toClipboard(text) {
  try {
    await navigator.clipboard.writeText(text);
    return "Copied to the clipboard.";
  } catch {
    return "The clipboard is blocked here. Copy the selected text with Ctrl+C or ⌘C.";
  }
}

function download(blob, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// The embed builder: a few choices, the frame that they make, and its markup to copy.

const BUILDER = `
  <form method="dialog">
    <h2>Build a figure to embed</h2>
    <div class="choices"></div>
    <iframe title="Preview of the figure" height="420"></iframe>
    <textarea readonly rows="4" aria-label="Markup of the figure"></textarea>
    <div class="tools">
      <span role="status"></span><button type="button">Copy the markup</button><button>Close</button>
    </div>
  </form>`;
const COLUMN_PIXELS = 700;

export function frameSnippet(address, height = 720) {
  const compact = address.includes("&compact=true") ? address : `${address}&compact=true`;
  const source = compact.replaceAll("&", "&amp;").replaceAll('"', "%22");
  return (
    `<iframe src="${source}" title="Mainlobe" width="100%" height="${height}" style="border:0" ` +
    'allow="clipboard-write; microphone" loading="lazy"></iframe>'
  );
}

// `choices` is the markup from ui/embed_form.py. `copy(text)` resolves to what became of the text.
export function openBuilder(root, choices, copy) {
  const dialog = Object.assign(document.createElement("dialog"), { className: "builder" });
  dialog.setAttribute("aria-label", "Build a figure to embed");
  dialog.innerHTML = BUILDER;
  const [form, frame, markup] = ["form", "iframe", "textarea"].map((one) =>
    dialog.querySelector(one),
  );
  const note = dialog.querySelector("[role=status]");
  const page = location.href.split(/[#?]/)[0];
  const open = new AbortController();
  dialog.querySelector(".choices").innerHTML = choices;
  frame.style.maxWidth = `${COLUMN_PIXELS}px`;

  function write() {
    const chosen = new FormData(form);
    const script = chosen.has("follow") ? `\n<script>\n${mainlobeHost.heightScript}</script>` : "";
    markup.value = frameSnippet(`${page}#${figureLink(chosen)}`, frame.height) + script;
    note.textContent = "";
  }

  // With its own query, since a browser may refuse to frame a page inside itself.
  const preview = () => `${page}?preview#${figureLink(new FormData(form))}`;
  form.addEventListener("change", ({ target }) => {
    if (!form.querySelector("[name=plots]:checked")) target.checked = true;
    frame.contentWindow.location.replace(preview()); // no reload, and no step in the history
    write();
  });
  form.querySelector("button").addEventListener("click", async () => {
    note.textContent = await copy(markup.value);
    markup.select();
  });
  const follow = ({ source, data }) => {
    if (source !== frame.contentWindow || data?.mainlobe !== "height") return;
    frame.height = data.height;
    write();
  };
  addEventListener("message", follow, { signal: open.signal });
  dialog.addEventListener("close", () => {
    open.abort();
    dialog.remove();
  });
  frame.src = preview();
  write();
  root.append(dialog);
  dialog.showModal();
}

function figureLink(chosen) {
  return [
    chosen.get("link"),
    `plots=${chosen.getAll("plots")}`,
    `controls=${chosen.getAll("controls").join() || "none"}`,
    ...["drag", "verdict"].filter((key) => !chosen.has(key)).map((key) => `${key}=false`),
    ...(chosen.has("theme") ? ["theme=light"] : []),
    "compact=true",
  ].join("&");
}

// Turns what the user does with fields, sliders, menus and buttons into edits for Python.

// Returns `isInUse`, which tells a redraw to leave an element's value alone.
export function watchInputs(root, client) {
  const typing = new WeakSet();
  const lastUsed = new Map(); // control key -> the element that last edited it
  let held = null; // the slider under a finger or the mouse

  function edit(element, options = {}) {
    const { key, stops } = element.dataset;
    const value = stops ? stops.split(" ")[element.value] : element.value;
    typing.delete(element);
    lastUsed.set(key, element);
    client.submit({ kind: "edit", values: { [key]: value }, ...options });
    return value;
  }

  root.addEventListener("input", ({ target }) => {
    if (target.type === "text") typing.add(target);
    if (target.type !== "range") return;
    const value = edit(target, { dragging: held === target, repeats: true });
    const field = target.parentElement.querySelector("input[type=text]");
    field.value = value;
    typing.delete(field);
  });
  root.addEventListener("change", ({ target }) => {
    if (target.dataset.key && (target.tagName === "SELECT" || typing.has(target))) edit(target);
  });
  // In JupyterLab, Enter fires no change event.
  root.addEventListener("keydown", ({ target, key, isComposing }) => {
    if (key !== "Enter" || isComposing) return;
    if (target.dataset.key && typing.has(target)) edit(target);
    if (target.dataset.enter) root.querySelector(`#${target.dataset.enter}`).click();
  });
  let lastKey = null;
  root.addEventListener("click", ({ target, detail }) => {
    const button = target.closest("button[data-key]");
    // The second click of a double click may land on a button that the first has put there.
    const isStray = detail > 1 && button?.dataset.key !== lastKey;
    if (!button || isStray) return;
    lastKey = button.dataset.key;
    // On a phone, a tap on Check need not take the focus from the answer's field.
    const answer = button.id && root.querySelector(`[data-enter="${button.id}"]`);
    if (typing.has(answer)) edit(answer);
    edit(button);
  });
  root.addEventListener("pointerdown", ({ target }) => {
    if (target.type !== "range") return;
    held = target;
    const before = target.value;
    let hasMoved = false;
    const drag = new AbortController();
    const options = { signal: drag.signal };
    const release = () => {
      drag.abort();
      held = null;
      if (hasMoved || target.value !== before) edit(target);
    };
    target.addEventListener(
      "input",
      () => {
        hasMoved = true;
      },
      options,
    );
    for (const ending of ["pointerup", "touchend", "touchcancel"]) {
      window.addEventListener(ending, release, options);
    }
  });

  return (element) => {
    const { key } = element.dataset;
    const isNewest = lastUsed.get(key) === element || element.type === "text";
    return element === held || typing.has(element) || (isNewest && client.awaits(key));
  };
}

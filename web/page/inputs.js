// Turns what the user does with fields, sliders, menus and buttons into edits for Python.

const SLIDE_PIXELS = 10; // a finger that has moved less may yet tap, slide or scroll
const TYPING_REST_MS = 300; // a formula is drawn once the typing has rested this long

// Returns `isInUse`, which tells a redraw to leave an element's value alone.
export function watchInputs(root, client) {
  const typing = new WeakSet();
  const lastUsed = new Map(); // control key -> the element that last edited it
  let held = null; // the slider under a finger or the mouse
  let touch = null; // {before, wanted, isScroll}, while a finger on it has not begun to slide
  let resting = null; // the timer of a formula that is being typed

  function edit(element, options = {}) {
    const { key, stops } = element.dataset;
    const value = stops ? stops.split(" ")[element.value] : element.value;
    if (element.type === "textarea") clearTimeout(resting);
    typing.delete(element);
    lastUsed.set(key, element);
    client.submit({ kind: "edit", values: { [key]: value }, ...options });
    return value;
  }

  root.addEventListener("input", ({ target }) => {
    if (target.type === "text") typing.add(target);
    if (target.type === "textarea" && target.dataset.key) {
      typing.add(target);
      clearTimeout(resting);
      resting = setTimeout(() => edit(target, { repeats: true }), TYPING_REST_MS);
    }
    if (target.type !== "range") return;
    if (touch && held === target) {
      // A browser moves the slider as soon as it is touched, even if the finger then scrolls.
      [touch.wanted, target.value] = [target.value, touch.before];
      return;
    }
    const value = edit(target, { dragging: held === target, repeats: true });
    const field = target.parentElement.querySelector("input[type=text]");
    field.value = value;
    typing.delete(field);
  });
  root.addEventListener("change", ({ target }) => {
    if (target.dataset.key && (target.tagName === "SELECT" || typing.has(target))) edit(target);
  });
  // In JupyterLab, Enter fires no change event.
  root.addEventListener("keydown", (event) => {
    const { target, key, isComposing } = event;
    if (key !== "Enter" || isComposing) return;
    if (target.type === "textarea" && target.dataset.key) event.preventDefault();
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
  root.addEventListener("pointerdown", (start) => {
    const { target } = start;
    if (target.type !== "range") return;
    held = target;
    const before = target.value;
    touch = start.pointerType === "mouse" ? null : { before, wanted: before, isScroll: false };
    let hasMoved = false;
    const drag = new AbortController();
    const options = { signal: drag.signal };
    const acceptTouch = () => {
      const { wanted } = touch;
      touch = null;
      if (wanted === before) return;
      target.value = wanted;
      target.dispatchEvent(new Event("input", { bubbles: true }));
    };
    const watchTouch = ({ type, pointerId, clientX, clientY }) => {
      if (!touch || pointerId !== start.pointerId) return;
      const [across, down] = [clientX - start.clientX, clientY - start.clientY].map(Math.abs);
      touch.isScroll ||= type === "pointercancel" || down > Math.max(across, SLIDE_PIXELS);
      if (!touch.isScroll && (type === "pointerup" || across > SLIDE_PIXELS)) acceptTouch();
    };
    const release = () => {
      drag.abort();
      held = touch = null;
      if (hasMoved || target.value !== before) edit(target);
    };
    target.addEventListener(
      "input",
      () => {
        hasMoved ||= !touch;
      },
      options,
    );
    for (const type of ["pointermove", "pointercancel", "pointerup"]) {
      window.addEventListener(type, watchTouch, options);
    }
    for (const ending of ["pointerup", "touchend", "touchcancel"]) {
      window.addEventListener(ending, release, options);
    }
  });

  return (element) => {
    const { key } = element.dataset;
    const isNewest = lastUsed.get(key) === element || element.type?.startsWith("text");
    return element === held || typing.has(element) || (isNewest && client.awaits(key));
  };
}

// Makes an element match new markup by changing as little as possible, so that focus, a half-typed
// number and a slider under the finger all survive a redraw.

// `isInUse(element)` says that the user's state of an element is newer than the markup.
export function morph(element, markup, isInUse) {
  const template = document.createElement("template");
  template.innerHTML = markup;
  morphChildren(element, template.content, isInUse);
}

// The same for the elements inside `parent` that the markup names by their ids.
export function morphNamed(parent, markup, isInUse) {
  const template = document.createElement("template");
  template.innerHTML = markup;
  for (const wanted of [...template.content.children]) {
    const old = parent.querySelector(`#${wanted.id}`);
    if (old) morphNode(old, wanted, isInUse);
  }
}

function morphChildren(parent, target, isInUse) {
  let old = parent.firstChild;
  for (const wanted of [...target.childNodes]) {
    let match = old;
    while (match && wanted.id && !isSameNode(match, wanted)) match = match.nextSibling;
    if (!match || !isSameNode(match, wanted)) {
      parent.insertBefore(wanted, old);
      continue;
    }
    while (old !== match) old = removeNode(old);
    morphNode(match, wanted, isInUse);
    old = match.nextSibling;
  }
  while (old) old = removeNode(old);
}

function removeNode(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}

function isSameNode(old, wanted) {
  return old.nodeName === wanted.nodeName && old.id === wanted.id;
}

function morphNode(old, wanted, isInUse) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== wanted.data) old.data = wanted.data;
    return;
  }
  const isField = old.matches("input:not([type=file]), select, textarea");
  // What is typed in a field is no part of its markup, so fields are always looked at.
  if (!isField && old.isEqualNode(wanted) && !old.querySelector("input, select, textarea")) return;
  const value = isField && (wanted.getAttribute("value") ?? wanted.value);
  if (old.matches(".handle, [data-action]") && isInUse(old)) return;
  for (const { name } of [...old.attributes]) {
    if (!wanted.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  const kept = isField && isInUse(old) ? old.value : value;
  for (const { name, value } of wanted.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  // What lies inside a plot's slot belongs to Bokeh.
  if (!old.dataset.plot) morphChildren(old, wanted, isInUse);
  // Python drops spare spaces from a formula, but the caret must not jump while it is typed.
  if (isField && squeezed(old.value) !== squeezed(kept)) old.value = kept;
}

function squeezed(text) {
  return text.trim().replace(/\s+/g, " ");
}

// @ts-check
// The light or dark theme that the page around a figure has chosen.

const THEME_ATTRIBUTES = ["data-theme", "data-bs-theme", "class"];

/**
 * Return "light", "dark", or "system" if the page has made no choice.
 * @param {Element} figure
 */
export function themeAround(figure) {
  for (let element = figure.parentElement; element; element = element.parentElement) {
    for (const name of THEME_ATTRIBUTES) {
      const isPage = element === document.body || element === document.documentElement;
      const value = name === "class" && !isPage ? "" : (element.getAttribute(name) ?? "");
      const theme = value.match(/(?:^|\s)(?:quarto-)?(light|dark)(?:$|\s)/)?.[1];
      if (theme) return theme;
    }
  }
  return (
    getComputedStyle(figure).colorScheme.match(/^(?:only )?(light|dark)( only)?$/)?.[1] ?? "system"
  );
}

/**
 * Call `onChange` whenever the page may have chosen another theme.
 * @param {() => void} onChange
 */
export function watchThemeAround(onChange) {
  const watcher = new MutationObserver(onChange);
  const attributeFilter = [...THEME_ATTRIBUTES, "style"];
  for (const element of [document.documentElement, document.body]) {
    watcher.observe(element, { attributeFilter });
  }
  return watcher;
}

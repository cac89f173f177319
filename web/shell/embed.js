// Life in a frame: the host page's messages, the frame's height, and running only while seen.

const UNSEEN_MS = 10_000;
const PHONE_COLUMN_PIXELS = 358; // a screen of 390, less a course page's margins
const VERDICT_GROWTH_PIXELS = 70; // a longer verdict and its remedies take more lines

export const isFramed = window.parent !== window;

export function tellParent(message, origin = "*") {
  if (isFramed) window.parent.postMessage(message, origin === "null" ? "*" : origin);
}

// A host page can set a scene and read its result. It can do nothing else.
export function answerParent(set) {
  addEventListener("message", async ({ source, origin, data }) => {
    if (!isFramed || source !== window.parent || data?.mainlobe !== "set") return;
    try {
      tellParent({ mainlobe: "result", id: data.id, result: await set(data.scene) }, origin);
    } catch (error) {
      tellParent({ mainlobe: "error", id: data.id, message: error.message }, origin);
    }
  });
}

// Returns a function that reports the height again, if it has changed.
export function reportHeight(element, rootOf) {
  let reported = "";
  const report = () => {
    const height = Math.ceil(element.getBoundingClientRect().height);
    if (height < 100) return; // nothing is drawn yet
    const isPreview = location.search === "?preview"; // in the figure builder
    const more = isPreview && rootOf() ? { phoneHeight: heightOnPhone(rootOf()) } : {};
    if (JSON.stringify([height, more]) === reported) return;
    reported = JSON.stringify([height, more]);
    tellParent({ mainlobe: "height", height, ...more });
    tellParent({ subject: "lti.frameResize", height });
  };
  new ResizeObserver(report).observe(element);
  return report;
}

// Measured by laying the page out narrow, and back again before it is painted.
function heightOnPhone(root) {
  root.style.width = `${PHONE_COLUMN_PIXELS}px`;
  root.classList.add("as-on-a-phone");
  const { height } = root.getBoundingClientRect();
  const grows = root.querySelector(".verdict p") ? VERDICT_GROWTH_PIXELS : 0;
  root.style.width = "";
  root.classList.remove("as-on-a-phone");
  return Math.ceil(height) + grows;
}

// Calls `onSeen` whenever the frame comes into sight, and `onUnseen` now and then while it is out.
export function watchSight(onSeen, onUnseen) {
  let timer;
  new IntersectionObserver((entries) => {
    clearInterval(timer);
    if (entries.at(-1).isIntersecting) onSeen();
    else timer = setInterval(onUnseen, UNSEEN_MS);
  }).observe(document.body);
}

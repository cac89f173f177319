// Life in a frame: the host page's messages, the frame's height, and running only while seen.

const UNSEEN_MS = 10_000;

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

export function reportHeight(element) {
  let reported = 0;
  new ResizeObserver(() => {
    const height = Math.ceil(element.getBoundingClientRect().height);
    if (height === reported || height < 100) return; // nothing is drawn yet
    reported = height;
    tellParent({ mainlobe: "height", height });
    tellParent({ subject: "lti.frameResize", height });
  }).observe(element);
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

// Carries requests to a native Python, in a notebook or under `panel serve`.

const LONGEST_GAP_MS = 30_000;

// A reloaded notebook shows its saved output, and loses messages until its kernel is connected.
// So Python is asked for its present page until it answers, and all requests wait for that.
export function nativeHost(model) {
  let timer;
  const greet = (gapMs) => {
    model.send_msg({ id: 0, kind: "get" });
    timer = setTimeout(greet, gapMs, Math.min(2 * gapMs, LONGEST_GAP_MS));
  };
  const heard = new Promise((resolve) => model.on("msg:custom", resolve));
  heard.then(() => clearTimeout(timer));
  model.on("remove", () => clearTimeout(timer));
  greet(1000);
  return { send: (request) => heard.then(() => model.send_msg(request)) };
}

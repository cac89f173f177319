// Keeps a hosted site on the device, so that it opens without a network. See service-worker.js.

export function isKeptOffline() {
  return window === top && Boolean(navigator.serviceWorker?.controller);
}

/** Call once the page is live: the download must not compete with the start.
 *  Resolves to whether the site is kept. */
export async function keepOffline() {
  // Only a hosted site has a manifest, and a course page should not fill its visitors' disks.
  if (window !== top || !document.querySelector("link[rel=manifest]")) return;
  try {
    const registration = await navigator.serviceWorker.register("service-worker.js");
    await registration.update();
    registration.active?.postMessage("refill"); // in case something has emptied its cache
    const worker = registration.installing ?? registration.waiting ?? registration.active;
    while (!["activated", "redundant"].includes(worker.state))
      await new Promise((done) => worker.addEventListener("statechange", done, { once: true }));
    return worker.state === "activated";
  } catch {
    // No HTTPS, a private window or no network: the page works all the same.
  }
}

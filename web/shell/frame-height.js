// For a course page: makes each Mainlobe frame as high as its content.
addEventListener("message", ({ source, data }) => {
  if (data?.mainlobe !== "height") return;
  for (const frame of document.querySelectorAll("iframe")) {
    if (frame.contentWindow === source) frame.style.height = `${Number(data.height)}px`;
  }
});

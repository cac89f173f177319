// @ts-check
// The room that a figure takes before Python has read its scene. Its plots then stretch or shrink
// to fill that room, so nothing below it moves when it goes live.

/**
 * @typedef {[wide: number, narrow: number]} Pixels in a column of 700 pixels, and on a phone
 * @typedef {object} Parts the names of the page's parts, from scene/parts.py
 * @property {Record<string, {plots: string[], controls: string[]}>} topics
 * @property {Record<string, string[]>} views the plots of each whole view
 * @property {Record<string, string>} lessons the first scene of each lesson
 */

/** @type {Record<string, Pixels>} */
const ROOM = {
  edges: [30, 30],
  plot: [340, 360],
  verdict: [84, 130],
  question: [32, 60],
  lesson: [190, 300],
  answer: [50, 90],
  tableRow: [98, 154],
  briefRow: [23, 40],
  pins: [12, 60],
  panel: [220, 220], // two share a row, except on a phone
};
/** @type {Record<string, Pixels>} the cards that hold more than a plot, or none, as they open */
const CARD_ROOM = {
  table: [50, 20], // and a row for each tone
  "brief table": [90, 110],
  "window-figures": [350, 760],
  "brief window-figures": [130, 240],
  slice: [250, 310],
  samples: [300, 330],
  phasor: [370, 420],
  arrows: [370, 420],
  lobe: [270, 310],
  product: [300, 330],
  "probe-sum": [260, 290],
  "cut-ends": [270, 310],
  "signed-spectrum": [280, 320],
  "window-origin": [260, 300],
  "plan-curve": [280, 320],
  waveform: [260, 300],
  "rule-orthogonal": [260, 330],
  "rule-stationary-point": [260, 330],
  "rule-side-lobe-level": [260, 330],
  planner: [380, 720],
  estimators: [390, 570],
  "padding-tables": [270, 450],
  "phase-rules": [210, 290],
  "frame-peaks": [450, 1050],
  resynthesis: [290, 410],
  "live-spectrum": [500, 560],
  "tone-table": [170, 270],
  rmse: [400, 540],
  "joint-fit": [400, 420],
  "fit-step": [340, 450],
  "tone-count": [390, 420],
};
/** @type {Record<string, number>} any other control takes one row */
const GROUP_ROWS = {
  none: 0,
  window: 2,
  "window-formula": 3,
  estimator: 2,
  "estimator-formula": 3,
  noise: 3,
  compare: 7,
  file: 5,
  frame: 3,
};
const USUAL_CONTROLS = ["tones", "window", "estimator", "noise", "more"];
const TONE_ROWS = 4;

/**
 * Return what a scene needs, by the variables of figure.css.
 * @param {string} scene
 * @param {Parts} parts
 */
export function roomFor(scene, { topics, views, lessons }) {
  const own = new URLSearchParams(scene.toLowerCase().replace(/^.*#/, ""));
  const lesson = lessons[own.get("lesson") ?? ""];
  const first = new URLSearchParams(lesson);
  /** @param {string} key */
  const given = (key) => own.get(key) || first.get(key) || undefined;
  const topic = given("plots") ? undefined : topics[given("topic") ?? ""];
  const cards = given("plots")?.split(",") ?? topic?.plots ?? views[given("view") ?? "two-tones"];
  const controls = given("controls")?.split(",") ?? topic?.controls ?? USUAL_CONTROLS;
  const toneCount = own.getAll("tone").length || first.getAll("tone").length || 2;
  const rows = controls.map((name) =>
    name === "tones" ? TONE_ROWS * toneCount + 1 : (GROUP_ROWS[name] ?? 1),
  );
  const isUnknown = first.has("unknown"); // it has no verdict, and a short list of peaks
  const isBrief = isUnknown || ["resolve", "trade-off"].includes(given("topic") ?? "");
  /** @param {string} name */
  const cardRoom = (name) => (isBrief && CARD_ROOM[`brief ${name}`]) || CARD_ROOM[name];
  const needs = [ROOM.edges, ...(cards ?? []).map((name) => cardRoom(name) ?? ROOM.plot)];
  const row = isBrief ? ROOM.briefRow : ROOM.tableRow;
  if (cards?.includes("table")) needs.push(...Array(toneCount).fill(row));
  // A link's pins replace those of its lesson.
  const source = own.has("pin") || own.has("overlay") ? own : first;
  const pins = [...source.getAll("pin"), ...(source.get("overlay") ?? "").split(",")].filter(
    Boolean,
  );
  if (cards?.includes("table")) needs.push(...Array(toneCount * pins.length).fill(ROOM.briefRow));
  if (pins.length && cards?.includes("spectrum")) {
    needs.push(ROOM.pins);
    if (/^(true|yes|on|1)$/.test(given("panels") ?? "")) {
      const [wide, narrow] = ROOM.panel;
      needs.push([wide * Math.floor(pins.length / 2), narrow * pins.length]);
    }
  }
  if (!isUnknown && !/^(false|no|off|0)$/.test(given("verdict") ?? "")) needs.push(ROOM.verdict);
  if (topic) needs.push(ROOM.question);
  if (lesson) needs.push(ROOM.lesson);
  needs.push(...Array(Number(first.get("questions"))).fill(ROOM.answer));
  /** @param {number[]} numbers */
  const total = (numbers) => numbers.reduce((sum, number) => sum + number, 0);
  return {
    "--wide": `${total(needs.map(([wide]) => wide))}px`,
    "--narrow": `${total(needs.map(([, narrow]) => narrow))}px`,
    "--rows": String(total(rows)),
  };
}

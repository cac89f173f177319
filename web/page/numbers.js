// Small helpers for numbers. Ticks and readouts have real minus signs, and never 5e-4.

const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹";

// `step` is the least difference that matters, and `largest` is the size of its fellows.
export function plainNumber(value, step, largest = Math.abs(value)) {
  const decimals = Math.max(0, Math.ceil(-Math.log10(step) - 1e-6));
  const size = Math.abs(value);
  if (size < step / 2 || size === 0) return "0";
  let text = size.toFixed(Math.min(decimals, 100));
  if (largest < 0.99e-4 || largest >= 1e7) {
    const digits = Math.floor(Math.log10(size) + 1e-9) - Math.floor(Math.log10(step) + 1e-9);
    const [lead, power] = size.toExponential(clamp(digits, 0, 15)).split("e");
    const raised = power.replace("+", "").replace(/./g, (sign) => RAISED[sign] ?? "⁻");
    text = `${Number(lead) === 1 ? "" : `${Number(lead)}×`}10${raised}`;
  }
  return (value < 0 ? "−" : "") + text;
}

export function tickLabels(ticks, isLog) {
  const spacing = Math.abs(ticks[1] - ticks[0]) || Math.abs(ticks[0]) || 1;
  const decade = 10 ** Math.floor(Math.log10(spacing) + 1e-6);
  const isRound = Math.abs(spacing / decade - Math.round(spacing / decade)) < 1e-3;
  const step = isRound ? decade : decade / 10; // ticks may lie 2.5 apart
  const largest = Math.max(...ticks.map(Math.abs));
  return ticks.map((tick) => (isLog ? plainNumber(tick, tick) : plainNumber(tick, step, largest)));
}

export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

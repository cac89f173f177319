// @ts-check
// What the page around a frame or a figure is told about an exercise.

/** @typedef {{key: string, lesson: string, met: boolean, wasSolved?: boolean} | null} Goal */

/**
 * Return a function that takes each answer's goal, and calls `tell` whenever it has changed.
 * @param {(message: {mainlobe: string} & Record<string, unknown>) => void} tell
 */
export function goalTeller(tell) {
  /** @type {Goal} */
  let told = null;
  return (/** @type {Goal} */ goal) => {
    const isNew = goal?.key !== told?.key;
    if (goal && (isNew || goal.met !== told?.met)) {
      const past = isNew && goal.wasSolved ? { solved: true } : {};
      tell({ mainlobe: "goal", lesson: goal.lesson, met: goal.met, ...past });
    }
    told = goal;
  };
}

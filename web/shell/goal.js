// @ts-check
// What the page around a frame or a figure is told about an exercise.

/** @typedef {{key: string, lesson: string, met: boolean, wasSolved?: boolean} | null} Goal */

/** @typedef {{goal: Goal, score?: {points: number}, checks?: number}} Progress */

/**
 * Return a function that takes each answer. It calls `tell` whenever the goal has changed, and with
 * the score at each Check and whenever that has changed.
 * @param {(message: {mainlobe: string} & Record<string, unknown>) => void} tell
 */
export function goalTeller(tell) {
  /** @type {Goal} */
  let told = null;
  let [toldPoints, toldChecks] = [0, 0];
  return (/** @type {Progress} */ { goal, score, checks = 0 }) => {
    const isNew = goal?.key !== told?.key;
    if (goal && (isNew || goal.met !== told?.met)) {
      const past = isNew && goal.wasSolved ? { solved: true } : {};
      tell({ mainlobe: "goal", lesson: goal.lesson, met: goal.met, ...past });
    }
    told = goal;
    if (score && (score.points !== toldPoints || checks > toldChecks)) {
      tell({ mainlobe: "score", ...score });
    }
    if (score) [toldPoints, toldChecks] = [score.points, checks];
  };
}

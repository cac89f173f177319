// @ts-check
// The page's end of SCORM 1.2. It runs before the shell, which finds it as `mainlobeCourse`.

/** @typedef {Record<string, (...values: string[]) => unknown>} CourseApi */
/** @typedef {{score: number, points: number, total: number}} Progress */

const MOST_SUSPENDED = 4096; // characters
const MOST_PARENTS = 20;
const NO_SYSTEM =
  "No mark is recorded, because no course system was found. You can still practise.";
const FAILED =
  "No mark is recorded now, because the course system did not answer. It keeps any mark that it " +
  "recorded before. To be marked, close this page and open it again from your course.";
const NO_CREDIT =
  "No mark is recorded, because your course opened this for review only. You can still practise.";
const NEWS_STYLE = "margin:0;padding:4px 16px;border-bottom:1px solid var(--line)";

/**
 * Start a session, open the link at which the student left, and offer the shell its hooks.
 * @param {string} firstLesson
 */
export function joinCourse(firstLesson) {
  const news = Object.assign(document.createElement("p"), { id: "course", role: "status" });
  news.style.cssText = NEWS_STYLE;
  addEventListener("DOMContentLoaded", () => document.body.prepend(news));
  const api = findApi(window) ?? findApi(window.opener) ?? findApi(openerOfTop());
  let [student, marks, link] = ["", "", `lesson=${encodeURIComponent(firstLesson)}`];
  let [isJoined, isForCredit] = [false, true];
  /** @type {Progress | null} */
  let unsent = null;

  /** @type {(name: string, ...values: string[]) => string} */
  const call = (name, ...values) => {
    const answer = String(api?.[name](...values) ?? "");
    const isOk = name === "LMSGetValue" ? !Number(api?.LMSGetLastError()) : answer === "true";
    if (!isOk) throw new Error(`${name} failed`);
    return answer;
  };
  /** @param {() => void} talk */
  const attempt = (talk) => {
    try {
      talk();
    } catch {
      news.textContent = api ? FAILED : NO_SYSTEM;
      news.style.color = "var(--bad)";
    }
  };
  /** @param {string} score */
  const showRecorded = (score) => {
    news.style.color = "";
    news.textContent = score
      ? `Your mark of ${Number(score)} out of 100 is recorded.`
      : "Your mark is recorded each time you solve something.";
  };
  const suspend = () => {
    // The marks matter most. If the whole link does not fit beside them, its lesson still does.
    const lesson = link.match(/(?:^|&)(lesson=[^&]*)/)?.[1] ?? "";
    const texts = [link, lesson, ""].map((place) => `${marks}|${place}`);
    const text = texts.find(({ length }) => length <= MOST_SUSPENDED);
    if (!text) throw new Error("The marks are too many to keep.");
    call("LMSSetValue", "cmi.suspend_data", text);
  };

  attempt(() => {
    call("LMSInitialize", "");
    student = call("LMSGetValue", "cmi.core.student_id");
    const [keptMarks, keptLink] = call("LMSGetValue", "cmi.suspend_data").split("|");
    [marks, link] = [keptMarks, keptLink || link];
    isForCredit =
      call("LMSGetValue", "cmi.core.credit") !== "no-credit" &&
      !["browse", "review"].includes(call("LMSGetValue", "cmi.core.lesson_mode"));
    if (!isForCredit) {
      [isJoined, news.textContent] = [true, NO_CREDIT];
      return;
    }
    // Ending a session that is "not attempted" would count as completing it.
    if (["not attempted", ""].includes(call("LMSGetValue", "cmi.core.lesson_status"))) {
      call("LMSSetValue", "cmi.core.lesson_status", "incomplete");
    }
    call("LMSSetValue", "cmi.core.exit", "suspend");
    call("LMSCommit", "");
    showRecorded(call("LMSGetValue", "cmi.core.score.raw"));
    isJoined = true;
  });

  /** @param {string} text */
  const asStudent = (text) => (student ? `${text}&student=${encodeURIComponent(student)}` : text);
  const sendScore = () => {
    if (!unsent) return;
    const { score, points, total } = unsent;
    call("LMSSetValue", "cmi.core.score.min", "0");
    call("LMSSetValue", "cmi.core.score.max", "100");
    call("LMSSetValue", "cmi.core.score.raw", String(score));
    if (points === total) call("LMSSetValue", "cmi.core.lesson_status", "completed");
  };
  // After a failed start nothing is written, since that could replace marks that were not read.
  // After a later failure, each save tries again.
  const save = (/** @type {boolean} */ isUrgent) => {
    if (!isJoined || !isForCredit) return;
    attempt(() => {
      sendScore();
      suspend();
      if (!isUrgent && !unsent) return;
      call("LMSCommit", "");
      showRecorded(call("LMSGetValue", "cmi.core.score.raw"));
      unsent = null;
    });
  };
  if (isJoined || !location.hash) history.replaceState(null, "", `#${asStudent(link)}`);
  addEventListener("pagehide", () => isJoined && attempt(() => call("LMSFinish", "")), {
    once: true,
  });

  const mainlobeCourse = {
    asStudent,
    marks: {
      read: () => marks,
      /** @param {string} text */
      write(text) {
        if (text === marks) return;
        marks = text;
        save(true);
      },
    },
    /** @param {string} text */
    notePlace(text) {
      const isNewLesson = text.match(/lesson=[^&]*/)?.[0] !== link.match(/lesson=[^&]*/)?.[0];
      link = text;
      save(isNewLesson);
    },
    /** @param {Progress} progress */
    report(progress) {
      unsent = progress;
      save(true);
    },
  };
  Object.assign(globalThis, { mainlobeCourse });
}

/**
 * Return the course system's API from a window or one of its parents.
 * @param {Window | null} start
 * @returns {CourseApi | undefined}
 */
function findApi(start) {
  for (let at = start, count = 0; at && count < MOST_PARENTS; count++) {
    try {
      const { API } = /** @type {any} */ (at);
      if (API) return API;
    } catch {
      // A window of another origin cannot be read, but its parent may be ours again.
    }
    at = at.parent === at ? null : at.parent;
  }
}

function openerOfTop() {
  return /** @type {Window | null} */ (window.top?.opener ?? null);
}

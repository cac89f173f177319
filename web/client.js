// The queue between the page and Python. One request is under way at a time, and a waiting edit
// gives way to a newer one of the same control, so a drag never builds a backlog.

const PAUSE_MS = 120; // how long a drag must rest before slow plots start

export class Client {
  #waiting = [];
  #current = null;
  #lastId = 0;
  #timer = null;

  constructor(send) {
    this.send = send;
  }

  // Resolves to Python's answer once it is painted.
  submit(request) {
    clearTimeout(this.#timer);
    const last = this.#waiting.at(-1);
    let entry = last;
    if (!last || !sameControl(last.request, request)) {
      entry = {};
      entry.answered = new Promise((resolve) => {
        entry.resolve = resolve;
      });
      this.#waiting.push(entry);
    }
    entry.request = { ...request, id: ++this.#lastId };
    this.#sendNext();
    return entry.answered;
  }

  // Whether an edit of this control has yet to be answered.
  awaits(key) {
    return [this.#current, ...this.#waiting].some((entry) => key in (entry?.request.values ?? {}));
  }

  // `paint` shows the answer. Python gets the next request first, so that both work at once.
  receive(answer, paint) {
    const entry = this.#current?.request.id === answer.id ? this.#current : null;
    if (entry) {
      this.#current = null;
      this.#sendNext();
    }
    if (answer.busy && !this.#current) {
      const delay = entry?.request.dragging ? PAUSE_MS : 0;
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.submit({ kind: "work" }), delay);
    }
    const painted = paint(entry?.request);
    entry?.resolve(painted.then(() => answer));
  }

  // Python will not answer the request under way.
  abandon(error) {
    this.#current?.resolve({ error });
    this.#current = null;
    this.#sendNext();
  }

  // This page is being replaced, and none of its requests will be answered.
  close(error) {
    clearTimeout(this.#timer);
    for (const entry of this.#waiting.splice(0)) entry.resolve({ error });
    this.abandon(error);
  }

  #sendNext() {
    if (this.#current || !this.#waiting.length) return;
    this.#current = this.#waiting.shift();
    this.send(this.#current.request);
  }
}

// Only a drag's positions may be skipped: each click on a button counts.
function sameControl(older, newer) {
  const keys = (request) => Object.keys(request.values ?? {}).join();
  return (older.dragging || older.repeats) && newer.kind === "edit" && keys(older) === keys(newer);
}

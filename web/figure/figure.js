// @ts-check
// <mainlobe-figure>: the explorer's own page, in an element of someone else's page.

import { render } from "../page/page.js";
import { goalTeller } from "../shell/goal.js";
import { themeAround, watchThemeAround } from "./host-theme.js";
import { leaveFigures, takeLeftFigure } from "./left-figures.js";
import { roomFor } from "./room.js";
import { SharedPython } from "./shared-python.js";

const NEAR_THE_SCREEN = "400px";
const MOST_KEPT_PICTURES = 6; // figures seen longer ago give up their pixels until they are needed
const DRAW_AHEAD_MS = 300; // the pause before each figure that is drawn only so that it can print
const KEYS_OF_THE_PAGE = ["Escape", "Tab"]; // a dialog around the figure needs them
const FIGURE_MARKUP = `<div class="room" tabindex="-1">
<button type="button" class="reset" aria-label="Reset the figure">Reset</button>
<slot></slot><div class="stage"></div>
<p class="undrawn">This figure had not loaded yet. Wait a moment, and print the page again.</p>
<p class="news" role="status" hidden><span></span><button type="button">Try again</button></p></div>`;

/** @type {SharedPython} */
let python;
/** @type {CSSStyleSheet} */
let figureStyles;
let lastFigureId = 0;

/**
 * Define the element. The build calls this with the site's description.
 * @param {any} site
 * @param {string} scriptUrl
 */
export function defineFigure(site, scriptUrl) {
  if (customElements.get("mainlobe-figure")) return;
  for (const asset of site.isHosted ? Object.values(site.assets) : []) {
    asset.url = new URL(asset.url, scriptUrl).href;
  }
  site.guideUrl = site.isHosted ? new URL("guide.html", scriptUrl).href : "?guide";
  python = new SharedPython(site);
  figureStyles = new CSSStyleSheet();
  figureStyles.replaceSync(site.styles);
  customElements.define("mainlobe-figure", MainlobeFigure);
}

class MainlobeFigure extends HTMLElement {
  static observedAttributes = ["scene"];

  /** @type {Set<MainlobeFigure>} those that are in the page */
  static #all = new Set();
  static #sightings = 0;

  static {
    // It is too late for this print, but not for the next.
    addEventListener("beforeprint", () => {
      for (const figure of MainlobeFigure.#all) if (figure.#cannotPrint) figure.#launch();
    });
    addEventListener("pagehide", () =>
      leaveFigures([...MainlobeFigure.#all].map((one) => ({ scene: one.scene, ...one.#state }))),
    );
  }

  // Printing cannot wait for Python. So once that runs, it draws the figures that have no picture.
  static #drawAhead() {
    if (/** @type {any} */ (navigator).connection?.saveData) return;
    const next = [...MainlobeFigure.#all].find((figure) => figure.#cannotPrint);
    if (next) next.#launch();
  }

  static #sharePixels() {
    const latestFirst = [...MainlobeFigure.#all].sort((a, b) => b.#lastSighting - a.#lastSighting);
    for (const [age, figure] of latestFirst.entries()) {
      figure.#page?.figures.keepPixels(figure.#isSeen || age < MOST_KEPT_PICTURES);
    }
  }

  #shadow = this.attachShadow({ mode: "open" });
  /** @type {any} what page.js hands over */
  #page;
  /** @type {Promise<void> | undefined} */
  #live;
  /** @type {(() => void) | undefined} */
  #close;
  /** @type {{disconnect(): void}[]} */
  #watchers = [];
  // The last good state and the opened files outlast a restart, and a move within the page.
  #state = { text: "", home: "", theme: "system" };
  #keptFiles = {};
  #isSeen = false;
  #lastSighting = 0;
  /** @type {string | undefined} the state that its still picture shows */
  #stillLink;
  #tellGoal = goalTeller((message) => this.#tell(message));

  constructor() {
    super();
    this.#shadow.adoptedStyleSheets = [figureStyles];
    this.#shadow.innerHTML = FIGURE_MARKUP;
    this.#part(".news button").onclick = () => this.#launch();
    this.#part(".reset").onclick = () => this.#reset();
    // The page cannot see that a field in here has the focus, and would take keys as its shortcuts.
    for (const type of /** @type {const} */ (["keydown", "keypress", "keyup"])) {
      this.#part(".room").addEventListener(type, (event) => {
        const isCommand = event.ctrlKey || event.metaKey || KEYS_OF_THE_PAGE.includes(event.key);
        if (!isCommand) event.stopPropagation();
      });
    }
  }

  get scene() {
    return this.getAttribute("scene") ?? "";
  }

  set scene(text) {
    this.setAttribute("scene", text);
  }

  get() {
    return this.#ask({ kind: "get" });
  }

  /** @param {unknown} text */
  async set(text) {
    if (typeof text !== "string") throw new Error("A scene must be text such as 'tone=440'.");
    return this.#ask({ kind: "set", text });
  }

  attributeChangedCallback() {
    this.#state = { ...this.#state, text: this.scene, home: "" };
    this.#makeRoom();
    if (this.#page) this.#open();
  }

  connectedCallback() {
    MainlobeFigure.#all.add(this);
    const left = this.#state.home ? undefined : takeLeftFigure(this.scene);
    if (left) this.#state = { ...this.#state, text: left.text, home: left.home };
    this.dataset.state = "loading";
    this.#makeRoom();
    const sight = new IntersectionObserver(
      (entries) => {
        this.#isSeen = Boolean(entries.at(-1)?.isIntersecting);
        if (this.#isSeen) this.#takePixels();
        if (this.#isSeen && this.dataset.state === "loading") this.#launch();
      },
      { rootMargin: NEAR_THE_SCREEN },
    );
    const size = new ResizeObserver(() => this.#tellHeight());
    sight.observe(this);
    size.observe(this);
    this.#watchers = [sight, size, watchThemeAround(() => this.#showTheme())];
  }

  disconnectedCallback() {
    for (const watcher of this.#watchers) watcher.disconnect();
    MainlobeFigure.#all.delete(this);
    this.#close?.();
  }

  #takePixels() {
    this.#lastSighting = ++MainlobeFigure.#sightings;
    MainlobeFigure.#sharePixels();
  }

  get #hasStill() {
    return Boolean(this.querySelector("img, svg, table"));
  }

  get #cannotPrint() {
    const isWaiting = this.dataset.state === "loading" && !this.#live;
    return isWaiting && !this.#hasStill && this.offsetWidth > 0;
  }

  #reset() {
    this.#state = { ...this.#state, text: this.#state.home };
    this.#part(".room").focus({ preventScroll: true }); // the button is about to go
    this.#open();
  }

  #launch() {
    if (!this.#live) {
      const live = this.#start();
      this.#live = live;
      live.catch(({ message }) => this.#live === live && this.#fail(message));
    }
    return this.#live;
  }

  async #start() {
    /** @type {Record<string, (message?: object) => void>} */
    const listeners = {};
    /** @type {import("./shared-python.js").Served} */
    const served = {
      id: ++lastFigureId,
      isSeen: () => this.#isSeen,
      receive: (message) => listeners["msg:custom"](message),
      abandon: (why) => {
        this.#showNews(why, "problem");
        this.#page.client.abandon(why);
      },
      showProgress: (text) => this.#showNews(text, "progress"),
      lose: (why, mayRestart) => {
        this.#fail(why);
        if (mayRestart) queueMicrotask(() => this.#launch());
      },
    };
    const close = () => {
      python.leave(served);
      this.#page?.client.close("The figure has stopped.");
      listeners.remove?.();
      this.#part(".stage").replaceChildren();
      this.#part(".room").classList.remove("is-live");
      this.#page = this.#live = this.#close = undefined;
    };
    this.#close = close;
    this.dataset.state = "loading";
    this.#showNews("Loading", "progress");
    await python.join(served);
    if (this.#close !== close) throw new Error("The figure has been removed.");
    const { error } = await this.#mount(served, listeners);
    if (error) throw new Error(error);
    this.#showLive();
  }

  /**
   * Show the page, to which this stands in for Panel's model and for the static site's shell.
   * @param {import("./shared-python.js").Served} served
   * @param {Record<string, (message?: object) => void>} listeners
   */
  #mount(served, listeners) {
    let opened;
    const model = {
      skeleton: python.site.skeleton,
      reply: "{}",
      /** @type {(name: string, listener: () => void) => void} */
      on: (name, listener) => {
        listeners[name] = listener;
      },
      off: () => {},
    };
    const host = {
      keptFiles: this.#keptFiles,
      /** @param {any} request */
      send: (request) => python.send(served, request),
      interrupt: () => python.interrupt(served),
      /** @param {HTMLAnchorElement} link */
      aimAtGuide: (link) => {
        link.href = python.site.guideUrl + link.hash;
        link.target = "_blank";
      },
      /** @param {any} page */
      attach: (page) => {
        this.#page = page;
        page.root.classList.add("in-figure");
        // A figure's controls stand under its plot, so the keyboard must reach them after it.
        page.root.querySelector("main").append(page.root.querySelector(".controls"));
        opened = this.#open();
      },
      /** @type {(answer: any, request: any) => void} */
      onAnswer: (answer, request) => {
        const { link, home, theme, values } = answer;
        this.#stillLink ??= home;
        this.#state = { text: link, home, theme };
        this.#part(".room").classList.toggle("is-changed", link !== this.#stillLink);
        if (!request?.playing) this.#part(".room").classList.toggle("can-reset", link !== home);
        this.#showTheme();
        this.#showNews("", "progress");
        if (!request?.dragging) this.#tellGoal(answer);
        this.#tell({ mainlobe: "change", link, values });
      },
    };
    render({ model, el: this.#part(".stage"), host: /** @type {any} */ (host) });
    return Promise.resolve(/** @type {any} */ (opened));
  }

  #open() {
    const { text, home } = this.#state;
    return this.#page.client.submit({ kind: "open", text: `${text}&compact=true`, home });
  }

  /** @param {object} request */
  async #ask(request) {
    if (!this.isConnected) throw new Error("The figure is not in a page.");
    await this.#launch();
    const answer = await this.#page.client.submit(request);
    if (answer.error) throw new Error(answer.error);
    return answer.result;
  }

  #makeRoom() {
    const { style, classList } = this.#part(".room");
    classList.toggle("has-still", this.#hasStill);
    style.removeProperty("--still");
    for (const [name, value] of Object.entries(roomFor(this.scene, python.site.parts))) {
      style.setProperty(name, value);
    }
  }

  #showLive() {
    const room = this.#part(".room");
    // What stood in for the figure may have been higher than the figure is.
    const stillPixels = this.#part("slot").offsetHeight;
    if (stillPixels > this.#part(".stage").offsetHeight - 1) {
      room.style.setProperty("--still", `${stillPixels}px`);
    }
    room.classList.add("is-live");
    this.dataset.state = "live";
    this.#tell({ mainlobe: "live" });
    this.#tellHeight();
    MainlobeFigure.#sharePixels();
    setTimeout(() => MainlobeFigure.#drawAhead(), DRAW_AHEAD_MS);
  }

  /** @param {string} message */
  #fail(message) {
    this.#close?.();
    this.dataset.state = "failed";
    this.#showNews(message, "failed");
    this.#tell({ mainlobe: "error", message });
  }

  #showTheme() {
    const theme = this.#state.theme === "system" ? themeAround(this) : this.#state.theme;
    if (!this.#page || this.#page.root.dataset.theme === theme) return;
    this.#page.root.dataset.theme = theme;
    this.#page.figures.recolor();
  }

  /**
   * @param {string} text empty for none
   * @param {"progress" | "problem" | "failed"} kind
   */
  #showNews(text, kind) {
    const news = this.#part(".news");
    [news.hidden, news.dataset.kind] = [!text, kind];
    this.#part(".news span").textContent = text;
  }

  #tellHeight() {
    if (this.dataset.state === "live")
      this.#tell({ mainlobe: "height", height: this.offsetHeight });
  }

  /**
   * Fire as an event what a frame would post to its parent.
   * @param {{mainlobe: string} & Record<string, unknown>} detail
   */
  #tell(detail) {
    const options = { detail, bubbles: true, composed: true };
    this.dispatchEvent(new CustomEvent(`mainlobe-${detail.mainlobe}`, options));
  }

  /** @param {string} selector */
  #part(selector) {
    return /** @type {HTMLElement} */ (this.#shadow.querySelector(selector));
  }
}

// <aqp-viewer src="scan.bmt"> streams and shows an .aqp, .bmt, .p3dw, .catp or .apo.
// This thread only hears the pointer. Fetching, decoding and drawing are in worker.js.
import { Gestures } from "./gestures.js";

/** @import { Order, Report, View } from "./messages.js" */

const sheet = new CSSStyleSheet();
sheet.replaceSync(`
  :host { display: block; position: relative; aspect-ratio: 4 / 3; }
  canvas { position: absolute; width: 100%; height: 100%; touch-action: none; cursor: grab; }
  progress { position: absolute; bottom: 0; width: 100%; }
  p { position: absolute; inset: auto 0 0; margin: 0; padding: 1em; color: #fff; background: #922; }
`);

const ZOOMS = { least: 0.25, most: 1000 };
const DEGREES_ACROSS = 180; // for a drag across the shorter side

export class AqpViewer extends HTMLElement {
  static observedAttributes = ["src", "view", "zoom", "up", "shade", "tolerance", "triangles"];

  #root = this.attachShadow({ mode: "open" });
  #progress = document.createElement("progress");
  #error = document.createElement("p");
  #resizes = new ResizeObserver(() => this.#show());
  /** @type {Worker | undefined} */
  #worker;
  /** @type {View} */
  #view = { width: 1, height: 1, turn: [0, 0], pan: [0, 0], zoom: 1, density: 1 };
  #isStartDue = false;

  connectedCallback() {
    this.#root.adoptedStyleSheets = [sheet];
    this.#progress.part.add("progress");
    this.#progress.ariaLabel = "Loading the model";
    this.#error.part.add("error");
    this.#error.role = "alert";
    this.#resizes.observe(this);
    this.attributeChangedCallback();
  }

  disconnectedCallback() {
    this.#resizes.disconnect();
    this.#stop();
  }

  // Several attributes that are set together start it once.
  attributeChangedCallback() {
    if (this.#isStartDue) return;
    this.#isStartDue = true;
    queueMicrotask(() => {
      this.#isStartDue = false;
      this.#stop();
      const src = this.getAttribute("src");
      if (!this.isConnected || src === null) return;
      try {
        this.#start(src);
      } catch (error) {
        this.#fail(`The viewer cannot start in this browser or on this page: ${error}`);
      }
    });
  }

  #stop() {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#root.replaceChildren();
    this.removeAttribute("state");
  }

  /** @param {string} src */
  #start(src) {
    const canvas = document.createElement("canvas");
    canvas.tabIndex = 0;
    canvas.role = "img";
    canvas.ariaLabel = this.getAttribute("alt") ?? "A 3D model";
    this.#progress.removeAttribute("value");
    this.#progress.hidden = false;
    this.#root.replaceChildren(canvas, this.#progress);
    this.setAttribute("state", "loading");
    this.#view = { ...this.#view, turn: [0, 0], pan: [0, 0], zoom: 1 };
    new Gestures(canvas, (gesture) => this.#move(gesture));

    const surface = canvas.transferControlToOffscreen();
    const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }) => this.#hear(data);
    worker.onerror = () => this.#fail("The viewer's own files could not be loaded.");
    this.#worker = worker;
    const settings = AqpViewer.observedAttributes.flatMap((name) => {
      const value = this.getAttribute(name);
      return name === "src" || value === null ? [] : [{ name, value }];
    });
    /** @type {Order} */
    const order = { open: { url: new URL(src, document.baseURI).href, surface, settings } };
    worker.postMessage(order, [surface]);
    this.#show();
  }

  /** @param {import("./gestures.js").Gesture} gesture */
  #move({ turn = [0, 0], pan = [0, 0], zoom = 1 }) {
    const view = this.#view;
    const side = Math.max(1, Math.min(this.clientWidth, this.clientHeight));
    const degrees = DEGREES_ACROSS / side / Math.sqrt(Math.max(view.zoom, 1));
    view.turn = [view.turn[0] - turn[0] * degrees, view.turn[1] + turn[1] * degrees];
    view.pan = [view.pan[0] + pan[0] / side, view.pan[1] + pan[1] / side];
    view.zoom = Math.min(Math.max(view.zoom * zoom, ZOOMS.least), ZOOMS.most);
    this.#show();
  }

  // The turn and the pan are what has been added since the last message.
  #show() {
    const view = this.#view;
    view.density = devicePixelRatio;
    view.width = Math.max(1, Math.round(this.clientWidth * devicePixelRatio));
    view.height = Math.max(1, Math.round(this.clientHeight * devicePixelRatio));
    this.#worker?.postMessage(/** @satisfies {Order} */ ({ view }));
    view.turn = [0, 0];
    view.pan = [0, 0];
  }

  /** @param {Report} report */
  #hear(report) {
    if ("error" in report) return this.#fail(report.error);
    if ("progress" in report) {
      this.#progress.value = report.progress;
      this.#progress.hidden = report.progress === 1;
      return;
    }
    this.setAttribute("state", report.frame.refined ? "refined" : "refining");
    this.dispatchEvent(new CustomEvent("frame", { detail: report.frame }));
  }

  /** @param {string} message */
  #fail(message) {
    this.#stop();
    this.#error.textContent = message;
    this.#root.append(this.#error);
    this.setAttribute("state", "error");
    this.dispatchEvent(new ErrorEvent("error", { message }));
  }
}

customElements.define("aqp-viewer", AqpViewer);

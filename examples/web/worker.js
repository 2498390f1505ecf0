// Gives the compiled viewer what it cannot reach by itself: fetch, timers and a canvas.
import load from "./aqp.js";

/** @import { Engine } from "./aqp.js" */
/** @import { Opening, Order, Report, View } from "./messages.js" */

// What step() asks for, as viewer.cpp's Needs has it.
const NEEDS = { stepNow: 1, stepSoon: 2, frame: 4 };
// While data is awaited, so that a retry or a timeout is noticed.
const SOON_MS = 100;

/** @param {Report} report */
const tell = (report) => postMessage(report);

class Viewer {
  /** @type {Engine | undefined} */
  #engine;
  /** @type {Map<number, AbortController>} */
  #transfers = new Map();
  /** @type {View[]} */
  #views = [];
  // Unlike a timer, a message is neither delayed nor slowed in a hidden tab.
  #steps = new MessageChannel();
  #isStepDue = false;
  #isFrameDue = false;
  #timer = 0;
  #url;
  #surface;

  /** @param {Opening} opening */
  constructor({ url, surface, settings }) {
    this.#url = url;
    this.#surface = surface;
    this.#steps.port1.onmessage = () => this.#step();
    surface.addEventListener("webglcontextlost", () => this.fail("the GPU was reset; reload the page"));
    this.#load(settings).catch((error) => this.fail(`the viewer could not start: ${error}`));
  }

  /** @param {string} cause */
  fail(cause) {
    tell({ error: `${new URL(this.#url).pathname.split("/").pop()}: ${cause}` });
  }

  /** @param {View} view */
  look(view) {
    this.#views.push(view);
    this.#wake();
  }

  /** @param {Opening["settings"]} settings */
  async #load(settings) {
    const engine = await load({
      canvas: this.#surface,
      startTransfer: (transfer, range) => this.#transfer(engine, transfer, range),
      cancelTransfer: (transfer) => this.#transfers.get(transfer)?.abort(),
      reportProgress: (progress) => tell({ progress }),
      reportFrame: (primitives, bytes, refined) => tell({ frame: { primitives, bytes, refined } }),
      reportError: (message) => this.fail(message),
    });
    for (const { name, value } of settings) {
      engine.ccall("set", null, ["string", "string"], [name, value]);
    }
    this.#engine = engine;
    this.#wake();
  }

  #wake() {
    if (!this.#isStepDue) this.#steps.port2.postMessage(null);
    this.#isStepDue = true;
  }

  #step() {
    this.#isStepDue = false;
    const engine = this.#engine;
    if (!engine) return;
    for (const { width, height, density, turn, pan, zoom } of this.#views.splice(0)) {
      engine._look(width, height, density, ...turn, ...pan, zoom);
    }
    const needs = engine._step();
    clearTimeout(this.#timer);
    if (needs & NEEDS.stepNow) this.#wake();
    if (needs & NEEDS.stepSoon) this.#timer = setTimeout(() => this.#wake(), SOON_MS);
    if (!(needs & NEEDS.frame) || this.#isFrameDue) return;
    this.#isFrameDue = true;
    requestAnimationFrame(() => {
      this.#isFrameDue = false;
      engine._draw();
    });
  }

  /**
   * Passes on whatever happens; the engine decides what it means, and whether to try again.
   * @param {Engine} engine
   * @param {number} transfer
   * @param {string} range
   */
  async #transfer(engine, transfer, range) {
    const controller = new AbortController();
    this.#transfers.set(transfer, controller);
    let error = "";
    try {
      // Browsers put requests for one URL in a queue behind their cache, unless it is passed by.
      const response = await fetch(this.#url, {
        headers: { Range: `bytes=${range}` },
        cache: "no-store",
        signal: controller.signal,
      });
      const headers = ["Content-Range", "Content-Length", "ETag", "Last-Modified"].map(
        (name) => response.headers.get(name) ?? "",
      );
      // The length is then that of the compressed body, which is not the one that we get.
      if (response.headers.has("Content-Encoding")) headers[1] = "";
      const types = ["number", "number", ...headers.map(() => "string")];
      engine.ccall("take_response", null, types, [transfer, response.status, ...headers]);
      const reader = response.body?.getReader();
      for (let part = await reader?.read(); part?.value; part = await reader?.read()) {
        const address = engine._room_for_body(transfer, part.value.length);
        engine.HEAPU8.set(part.value, address);
        this.#wake();
      }
    } catch {
      error = "the request failed, or the server does not allow this page's origin";
    }
    this.#transfers.delete(transfer);
    engine.ccall("take_end", null, ["number", "string"], [transfer, error]);
    this.#wake();
  }
}

/** @type {Viewer | undefined} */
let viewer;
addEventListener("message", (/** @type {MessageEvent<Order>} */ { data }) => {
  if ("open" in data) viewer = new Viewer(data.open);
  else viewer?.look(data.view);
});
addEventListener("error", (event) => {
  event.preventDefault();
  viewer?.fail(`the viewer stopped: ${event.message}`);
});

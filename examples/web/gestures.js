// Turns the mouse, fingers and keys into moves of the camera.

/** @typedef {[number, number]} Pair */
/**
 * The first two are in CSS pixels, to the right and down.
 * @typedef {{ turn?: Pair, pan?: Pair, zoom?: number }} Gesture
 */

const KEY_PIXELS = 20;
const KEY_ZOOM = 1.25;
const WHEEL_PIXELS_TO_DOUBLE = 300;
const PIXELS_IN_A_LINE = 30;

/** @type {Record<string, Gesture | undefined>} */
const KEYS = {
  ArrowLeft: { turn: [-KEY_PIXELS, 0] },
  ArrowRight: { turn: [KEY_PIXELS, 0] },
  ArrowUp: { turn: [0, -KEY_PIXELS] },
  ArrowDown: { turn: [0, KEY_PIXELS] },
  "+": { zoom: KEY_ZOOM },
  "-": { zoom: 1 / KEY_ZOOM },
};

export class Gestures {
  /** @type {Map<number, Pair>} */
  #pointers = new Map();

  /**
   * @param {HTMLElement} target
   * @param {(gesture: Gesture) => void} take
   */
  constructor(target, take) {
    target.onpointerdown = (event) => {
      target.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, [event.clientX, event.clientY]);
    };
    target.onpointermove = (event) => {
      const gesture = this.#drag(event, target.getBoundingClientRect());
      if (gesture) take(gesture);
    };
    target.onpointerup = target.onpointercancel = (event) => this.#pointers.delete(event.pointerId);
    target.oncontextmenu = (event) => event.preventDefault();
    target.onwheel = (event) => {
      event.preventDefault();
      const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : PIXELS_IN_A_LINE;
      take({ zoom: 2 ** ((-event.deltaY * unit) / WHEEL_PIXELS_TO_DOUBLE) });
    };
    target.onkeydown = (event) => {
      const gesture = KEYS[event.key];
      if (!gesture || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      take(gesture);
    };
  }

  /**
   * One pointer turns the model, or with Shift or another button pans. Two pinch, and the model
   * stays under both.
   * @param {PointerEvent} event
   * @param {DOMRect} frame
   * @returns {Gesture | undefined}
   */
  #drag(event, frame) {
    const was = this.#pointers.get(event.pointerId);
    if (!was) return undefined;
    /** @type {Pair} */
    const is = [event.clientX, event.clientY];
    this.#pointers.set(event.pointerId, is);
    const [dx, dy] = [is[0] - was[0], is[1] - was[1]];
    const other = [...this.#pointers.values()].find((place) => place !== is);
    if (!other) return event.shiftKey || event.buttons > 1 ? { pan: [dx, dy] } : { turn: [dx, dy] };
    const apart = (/** @type {Pair} */ [x, y]) => Math.hypot(x - other[0], y - other[1]) + 1;
    const zoom = apart(is) / apart(was);
    // The zoom is about the frame's centre, and so moves the place between the fingers.
    const offX = (was[0] + other[0] - frame.left - frame.right) / 2;
    const offY = (was[1] + other[1] - frame.top - frame.bottom) / 2;
    return { pan: [dx / 2 + (1 - zoom) * offX, dy / 2 + (1 - zoom) * offY], zoom };
  }
}

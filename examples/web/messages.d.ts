// What the page and the worker tell each other.

/** Sizes are in device pixels. The turn, in degrees, and the pan, in shorter sides, are changes. */
export interface View {
  width: number;
  height: number;
  density: number;
  turn: [number, number];
  pan: [number, number];
  zoom: number;
}

export interface Opening {
  url: string;
  surface: OffscreenCanvas;
  settings: { name: string; value: string }[];
}

export type Order = { open: Opening } | { view: View };

export interface Frame {
  primitives: number;
  bytes: number;
  refined: boolean;
}

export type Report = { progress: number } | { frame: Frame } | { error: string };

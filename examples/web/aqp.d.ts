// The module that `make web` compiles from viewer.cpp, which describes these functions.

export interface Host {
  canvas: OffscreenCanvas;
  startTransfer(transfer: number, range: string): void;
  cancelTransfer(transfer: number): void;
  reportProgress(fraction: number): void;
  reportFrame(primitives: number, bytes: number, refined: boolean): void;
  reportError(message: string): void;
}

export interface Engine {
  HEAPU8: Uint8Array;
  ccall(name: string, result: null, types: string[], values: (string | number)[]): void;
  _room_for_body(transfer: number, size: number): number;
  _look(...view: [number, number, number, number, number, number, number, number]): void;
  _step(): number;
  _draw(): void;
}

export default function load(host: Host): Promise<Engine>;

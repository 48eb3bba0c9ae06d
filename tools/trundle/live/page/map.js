// The canvas: keeps it drawn, and lets the user pan, zoom, and drag out a zone.

import { Painter } from "./painter.js";
import { View } from "./view.js";

const LEAST_DRAG_PX = 6;

export class FloorMap {
  onZone = () => {}; // is given [kind, x0, y0, x1, y1]
  onClick = () => {}; // is given x and y
  #canvas = document.getElementById("map");
  #view = new View();
  #painter = new Painter(this.#canvas, this.#view);
  #scene;
  #tool = null;
  #drag = null;
  #frame = 0;

  constructor(scene) {
    this.#scene = scene;
    const canvas = this.#canvas;
    const view = this.#view;
    const on = (target, type, act) =>
      target.addEventListener(type, (event) => {
        act(event);
        this.redraw();
      });
    on(canvas, "pointerdown", (event) => this.#press(event));
    canvas.addEventListener("pointermove", (event) => this.#move(event));
    on(canvas, "pointerup", () => this.#release());
    on(canvas, "pointercancel", () => (this.#drag = null));
    on(canvas, "wheel", (event) => {
      event.preventDefault();
      view.zoom(event.deltaY < 0 ? 1.1 : 1 / 1.1);
    });
    on(document.getElementById("zoom-in"), "click", () => view.zoom(1.4));
    on(document.getElementById("zoom-out"), "click", () => view.zoom(1 / 1.4));
    on(document.getElementById("fit"), "click", () => (view.following = true));
    on(matchMedia("(prefers-color-scheme: dark)"), "change", () => {});
    new ResizeObserver(() => this.redraw()).observe(canvas);
  }

  get tool() {
    return this.#tool;
  }

  // The kind of zone that a drag makes. With null, a drag pans.
  set tool(kind) {
    this.#tool = kind;
    this.#canvas.classList.toggle("drawing", kind !== null);
  }

  redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      const view = this.#view;
      this.#frame = 0;
      view.width = this.#canvas.clientWidth;
      view.height = this.#canvas.clientHeight;
      if (!this.#drag && view.follow(this.#scene.bounds())) this.redraw();
      this.#painter.paint(this.#scene, this.#draft());
      this.#canvas.dataset.view = [view.x, view.y, view.scale].join();
      document.getElementById("fit").ariaPressed = view.following;
    });
  }

  #press({ offsetX, offsetY, pointerId, button }) {
    if (button !== 0) return;
    this.#canvas.setPointerCapture(pointerId);
    this.#drag = { from: [offsetX, offsetY], to: [offsetX, offsetY], moved: false };
  }

  #move({ offsetX, offsetY }) {
    const drag = this.#drag;
    if (!drag) return;
    drag.moved ||= Math.hypot(offsetX - drag.from[0], offsetY - drag.from[1]) > LEAST_DRAG_PX;
    if (drag.moved && !this.#tool) this.#view.pan(offsetX - drag.to[0], offsetY - drag.to[1]);
    drag.to = [offsetX, offsetY];
    this.redraw();
  }

  #release() {
    const zone = this.#draft();
    const drag = this.#drag;
    this.#drag = null;
    if (zone) this.onZone(zone);
    else if (drag && !drag.moved) this.onClick(...this.#view.toFloor(...drag.from).map(Math.round));
  }

  #draft() {
    if (!this.#tool || !this.#drag?.moved) return null;
    const corner = (point) => this.#view.toFloor(...point).map((mm) => Math.round(mm / 10) * 10);
    const [[x0, y0], [x1, y1]] = [corner(this.#drag.from), corner(this.#drag.to)];
    return [this.#tool, Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)];
  }
}

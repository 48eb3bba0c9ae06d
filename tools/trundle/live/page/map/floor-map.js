// The canvas: keeps it drawn, and lets the user pan, zoom, and draw, move or remove a zone.

import { element } from "../dom.js";
import { watchGestures } from "./gestures.js";
import { Painter } from "./painter.js";
import { View } from "./view.js";
import { handleAt, moved, zoneAt, zoneFrom } from "./zones.js";

const ZOOM_STEP = 1.4;
const FRAME_MS = 16;
const SNAP_MM = 10;

export class FloorMap {
  tool = null; // the kind of zone that a drag makes
  editsZones = false;
  onZone = null; // is given a new zone, or one that was moved
  onRemove = null;
  onClick = null; // is given x and y
  #canvas = element("map");
  #view = new View();
  #painter = new Painter(this.#canvas, this.#view);
  #scene;
  #held = null; // the zone on which a drag began
  #draft = null; // the zone as it would be, if the drag ended now
  #frame = 0;

  constructor(scene) {
    this.#scene = scene;
    const view = this.#view;
    const redrawing =
      (act) =>
      (...given) => {
        act(...given);
        this.redraw();
      };
    watchGestures(this.#canvas, {
      hover: (at) => (this.#canvas.style.cursor = this.#cursor(view.toFloor(...at))),
      press: (at) => (this.#held = zoneAt(this.#zones, view.toFloor(...at))),
      tap: (at) => this.#tap(view.toFloor(...at)),
      drag: redrawing((drag) => this.#drag(drag)),
      drop: redrawing(() => this.#drop()),
      cancel: redrawing(() => (this.#draft = null)),
      zoom: redrawing((factor, at) => view.zoom(factor, at)),
    });
    element("zoom-in").onclick = redrawing(() => view.zoom(ZOOM_STEP));
    element("zoom-out").onclick = redrawing(() => view.zoom(1 / ZOOM_STEP));
    element("fit").onclick = redrawing(() => (view.following = true));
    matchMedia("(prefers-color-scheme: dark)").onchange = () => this.redraw();
    new ResizeObserver(() => this.redraw()).observe(this.#canvas);
  }

  redraw() {
    const askedMs = performance.now();
    this.#frame ||= requestAnimationFrame(() => {
      const [view, scene, draft] = [this.#view, this.#scene, this.#draft];
      this.#frame = 0;
      view.width = this.#canvas.clientWidth;
      view.height = this.#canvas.clientHeight;
      if (!draft && view.follow(scene.bounds(), Math.max(performance.now() - askedMs, FRAME_MS)))
        this.redraw();
      const zones = draft
        ? [...scene.zones.filter(({ id }) => !id || id !== draft.id), draft]
        : scene.zones;
      this.#painter.paint(scene, zones, this.editsZones);
      this.#canvas.dataset.view = [view.x, view.y, view.scale].join();
      element("fit").ariaPressed = view.following;
    });
  }

  get #zones() {
    return this.editsZones ? this.#scene.zones : [];
  }

  #cursor(point) {
    if (this.tool) return "crosshair";
    if (handleAt(this.#zones, point, this.#view.scale)) return "pointer";
    return zoneAt(this.#zones, point) ? "move" : this.onClick ? "pointer" : "grab";
  }

  #tap(point) {
    const zone = handleAt(this.#zones, point, this.#view.scale);
    if (zone) this.onRemove(zone);
    else if (!this.tool) this.onClick?.(...point.map(Math.round));
  }

  #drag({ from, last, to }) {
    const snap = (at) => this.#view.toFloor(...at).map((mm) => Math.round(mm / SNAP_MM) * SNAP_MM);
    const [[x0, y0], [x1, y1]] = [snap(from), snap(to)];
    if (this.tool) this.#draft = zoneFrom([this.tool, x0, y0, x1, y1]);
    else if (this.#held) this.#draft = moved(this.#held, x1 - x0, y1 - y0);
    else this.#view.pan(to[0] - last[0], to[1] - last[1]);
  }

  #drop() {
    const zone = this.#draft;
    this.#draft = null;
    if (zone && this.editsZones) this.onZone(zone);
  }
}

// Which part of the floor the canvas shows. It follows the map until the user moves it.

const MARGIN_PX = 24;
const STEP_MM = 100; // bounds are rounded, so that a wall's small corrections move nothing
const EASE_MS = 100;
const LEAST_SCALE = 0.01;
const MOST_SCALE = 3;

export class View {
  x = 0; // the centre, in millimetres
  y = 0;
  scale = 0; // pixels to the millimetre
  width = 0;
  height = 0;
  following = true;

  // Moves part of the way to showing `bounds`. Returns whether there is more to go.
  follow(bounds, elapsedMs) {
    if (!this.following) return false;
    const [left, bottom] = bounds.slice(0, 2).map((mm) => Math.floor(mm / STEP_MM) * STEP_MM);
    const [right, top] = bounds.slice(2).map((mm) => Math.ceil(mm / STEP_MM) * STEP_MM);
    const fit = (px, mm) => Math.max(px - 2 * MARGIN_PX, 50) / mm;
    const scale = Math.min(fit(this.width, right - left), fit(this.height, top - bottom));
    const [dx, dy] = [(left + right) / 2 - this.x, (bottom + top) / 2 - this.y];
    const far = Math.hypot(dx, dy) * scale > 1 || Math.abs(scale / this.scale - 1) > 0.004;
    const part = far && this.scale ? Math.min(elapsedMs / EASE_MS, 1) : 1;
    this.x += dx * part;
    this.y += dy * part;
    this.scale += (scale - this.scale) * part;
    return part < 1;
  }

  // The floor under the pixel `about` stays there.
  zoom(factor, about = [this.width / 2, this.height / 2]) {
    const fixed = this.toFloor(...about);
    this.scale = Math.min(Math.max(this.scale * factor, LEAST_SCALE), MOST_SCALE);
    const [px, py] = this.toScreen(...fixed);
    this.pan(about[0] - px, about[1] - py);
  }

  pan(rightPx, downPx) {
    this.following = false;
    this.x -= rightPx / this.scale;
    this.y += downPx / this.scale;
  }

  toFloor(px, py) {
    return [
      this.x + (px - this.width / 2) / this.scale,
      this.y - (py - this.height / 2) / this.scale,
    ];
  }

  toScreen(x, y) {
    return [
      this.width / 2 + (x - this.x) * this.scale,
      this.height / 2 - (y - this.y) * this.scale,
    ];
  }

  // From here on, `pen` draws in millimetres with y up.
  aim(pen) {
    const ratio = devicePixelRatio;
    const [px, py] = this.toScreen(0, 0);
    pen.setTransform(this.scale * ratio, 0, 0, -this.scale * ratio, px * ratio, py * ratio);
  }
}

// A canvas that is drawn on in millimetres, with the style sheet's colours and widths in pixels.

export const radians = (mdeg) => (mdeg * Math.PI) / 180000;

export class Pen {
  #colours = new Map();

  constructor(canvas, view) {
    this.context = canvas.getContext("2d");
    this.view = view;
  }

  wipe() {
    const { context, view } = this;
    const [width, height] = [view.width, view.height].map((px) =>
      Math.max(Math.round(px * devicePixelRatio), 1),
    );
    if (context.canvas.width !== width || context.canvas.height !== height) {
      Object.assign(context.canvas, { width, height });
    }
    context.resetTransform();
    context.clearRect(0, 0, width, height);
    context.lineCap = context.lineJoin = "round";
    view.aim(context);
    this.#colours.clear();
  }

  colour(name) {
    if (!this.#colours.has(name)) {
      this.#colours.set(name, getComputedStyle(document.body).getPropertyValue(`--${name}`));
    }
    return this.#colours.get(name);
  }

  mm(pixels) {
    return pixels / this.view.scale;
  }

  // Each of these begins a figure, which `fill` and `stroke` then paint.
  begin(path = new Path2D()) {
    this.path = path;
    return this;
  }

  lines(lines) {
    const { path } = this.begin();
    for (const [x0, y0, x1, y1] of lines) {
      path.moveTo(x0, y0);
      path.lineTo(x1, y1);
    }
    return this;
  }

  through(points, closed = false) {
    const { path } = this.begin();
    for (const [x, y] of points) path.lineTo(x, y);
    if (closed) path.closePath();
    return this;
  }

  circles(centres, radius) {
    const { path } = this.begin();
    for (const [x, y] of centres) {
      path.moveTo(x + radius, y);
      path.arc(x, y, radius, 0, 2 * Math.PI);
    }
    return this;
  }

  fill(colour, opacity = 1) {
    Object.assign(this.context, { fillStyle: this.colour(colour), globalAlpha: opacity });
    this.context.fill(this.path);
    this.context.globalAlpha = 1;
    return this;
  }

  stroke(colour, widthPx, dashPx = 0, opacity = 1) {
    const { context } = this;
    Object.assign(context, {
      strokeStyle: this.colour(colour),
      lineWidth: this.mm(widthPx),
      globalAlpha: opacity,
    });
    context.setLineDash(dashPx ? [this.mm(dashPx), this.mm(dashPx + 1)] : []);
    context.stroke(this.path);
    context.globalAlpha = 1;
    return this;
  }

  // Upright, with its middle so many pixels right of and below a point of the floor.
  label(text, [x, y], colour, { right = 0, down = 0, align = "center", sizePx = 12 } = {}) {
    const { context } = this;
    const [px, py] = this.view.toScreen(x, y);
    context.save();
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.font = `600 ${sizePx}px system-ui, sans-serif`;
    Object.assign(context, {
      fillStyle: this.colour(colour),
      textAlign: align,
      textBaseline: "middle",
    });
    context.fillText(text, px + right, py + down);
    context.restore();
  }

  // A sign in a small disc.
  badge(sign, at, colour, radiusPx = 9) {
    this.circles([at], this.mm(radiusPx)).fill("card").stroke(colour, 1.5);
    this.label(sign, at, colour, { down: 0.5 });
  }

  // Calls `draw` in the frame of the body.
  at({ x, y, heading }, draw) {
    this.context.save();
    this.context.translate(x, y);
    this.context.rotate(radians(heading));
    draw();
    this.context.restore();
  }
}

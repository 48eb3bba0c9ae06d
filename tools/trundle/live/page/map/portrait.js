// The robot alone with its nose up, large enough to show which part is to blame.

import { Pen } from "./pen.js";
import { paintRobot } from "./robot.js";
import { View } from "./view.js";

const NOSE_UP = { x: 0, y: 0, heading: 90000 };
const SPARE = 1.35; // for the marks that stand out from the body

export function paintPortrait(canvas, body, parts) {
  const view = Object.assign(new View(), {
    width: canvas.clientWidth,
    height: canvas.clientHeight,
  });
  view.scale = view.width / (SPARE * Math.max(body.length, body.width));
  const pen = new Pen(canvas, view);
  view.y = body.centre + pen.mm(6);
  pen.wipe();
  pen.at(NOSE_UP, () => paintRobot(pen, body, parts));
  pen.label("front", view.toFloor(view.width / 2, 6), "faint", { sizePx: 10 });
}

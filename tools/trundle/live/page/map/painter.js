// Draws a scene on the canvas, layer by layer.

import { paintGrid, paintRuler } from "./backdrop.js";
import { Floor } from "./floor.js";
import { paintHill, paintMarks, paintPath, paintUnreached } from "./marks.js";
import { Pen } from "./pen.js";
import { paintRobotOnMap } from "./robot.js";
import { paintThings } from "./things.js";
import { paintZone } from "./zones.js";

export class Painter {
  #pen;
  #floor;

  constructor(canvas, view) {
    this.#pen = new Pen(canvas, view);
    this.#floor = new Floor(view);
  }

  // `zones` stand for the scene's, since one may be in the user's hand.
  paint(scene, zones, withHandles) {
    const pen = this.#pen;
    pen.wipe();
    paintGrid(pen);
    this.#floor.paint(pen, scene);
    paintHill(pen, scene.marks.hill);
    paintUnreached(pen, scene.marks.unreached);
    paintPath(pen, scene.path);
    paintThings(pen, scene);
    for (const zone of zones) paintZone(pen, zone, withHandles);
    paintRobotOnMap(pen, scene);
    paintMarks(pen, scene);
    paintRuler(pen);
  }
}

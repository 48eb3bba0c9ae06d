// The floor that a lidar has seen, and the floor that was swept.
// Both are kept from one frame to the next, since a flat has thousands of cells and poses.

import { Pen } from "./pen.js";
import { outlineOf } from "./robot.js";

const CELL_MM = 64;
const QUARTER_MM = 32;

export class Floor {
  #pen;
  #key = "";
  #tiles = null;
  #path = null;
  #painted = 0; // poses
  #shapes = null;

  constructor(view) {
    this.#pen = new Pen(document.createElement("canvas"), view);
  }

  paint(onto, { path, body, map, sweeps }) {
    const pen = this.#pen;
    const key = JSON.stringify([pen.view, devicePixelRatio, onto.colour("swept"), body, sweeps]);
    if (map.tiles !== this.#tiles) this.#shapes = shapesOf(map.tiles);
    if (key !== this.#key || path !== this.#path || map.tiles !== this.#tiles) {
      [this.#key, this.#path, this.#tiles, this.#painted] = [key, path, map.tiles, 0];
      pen.wipe();
      pen.begin(this.#shapes.seen).fill("faint", 0.09);
      pen.begin(this.#shapes.solid).fill("faint", 0.75);
    }
    pen.begin(outlineOf(body, 0));
    for (const pose of path.slice(this.#painted))
      if (sweeps && pose.fan) pen.at(pose, () => pen.fill("swept"));
    this.#painted = path.length;
    onto.context.resetTransform();
    onto.context.drawImage(pen.context.canvas, 0, 0);
    pen.view.aim(onto.context);
  }
}

// A letter for each cell: its seen quarters count up from "a", or from "A" if the rest are solid.
function shapesOf(tiles) {
  const [seen, solid] = [new Path2D(), new Path2D()];
  for (const [x, y, letters] of tiles) {
    for (let cell = 0; cell < letters.length; cell++) {
      const [left, bottom] = [x + (cell & 7) * CELL_MM, y + (cell >> 3) * CELL_MM];
      if (letters[cell] === "p") seen.rect(left, bottom, CELL_MM, CELL_MM);
      else {
        for (let quarter = 0; quarter < 4; quarter++) {
          const isSeen = ((letters.charCodeAt(cell) - 1) >> quarter) & 1;
          const shape = isSeen ? seen : letters[cell] < "a" ? solid : null;
          shape?.rect(
            left + (quarter & 1) * QUARTER_MM,
            bottom + (quarter >> 1) * QUARTER_MM,
            QUARTER_MM,
            QUARTER_MM,
          );
        }
      }
    }
  }
  return { seen, solid };
}

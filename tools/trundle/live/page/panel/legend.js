// A key to what is on the map now, and to the sensors that this robot has.

import { element, fill, make } from "../dom.js";
import { PLACES } from "../map/things.js";

// Each has its words, its colour, a class or a sign, and a test of whether it is needed.
const KEYS = [
  ["Wall", "ink", "thick", ({ map }) => map.walls.length],
  ["Seen", "faint", "dot", ({ map }) => map.dots.length || map.tiles.length],
  ["Object", "object", "dot", ({ map }) => map.objects.some((thing) => thing[3])],
  ["Suspected", "object", "ring", ({ map }) => map.objects.some((thing) => !thing[3])],
  ["Swept", "swept", "patch", (scene) => scene.sweeps && scene.path.some((pose) => pose.fan)],
  ["Not reached", "warning", "hatch", ({ marks }) => marks.unreached.length],
  ["Touch", "danger", "dot", ({ marks }) => marks.touches.length],
  ["Path", "accent", "line", ({ path }) => path.length],
  ["Hill", "hill", "patch", ({ marks }) => marks.hill.length],
  ["Goal", "area", "dot", ({ goal }) => goal],
  ["Plan", "area", "line", ({ map, idle }) => map.plan.length && !idle],
  ["Where it may be", "ir", "dot", ({ map, guessing }) => map.particles.length && guessing],
  ["Infrared", "ir", "line", (scene) => scene.has("ir")],
  ["Sonar", "sonar", "line", (scene) => scene.has("sonar")],
  ["Lidar", "ir", "dot", (scene) => scene.has("lidar") || scene.scan.length],
  ["Bumper", "ink", "line", ({ body }) => body.bumpers],
  ["Uncertainty", "sonar", "ring", ({ map }) => map.doubts.length],
  ...Object.entries(PLACES).map(([kind, { words, colour, sign }]) => [
    words,
    colour,
    sign,
    ({ map }) => map.places.some((place) => place[0] === kind),
  ]),
];

export function showLegend(scene) {
  fill(
    element("legend"),
    KEYS.filter((key) => key[3](scene)),
    ([words, colour, look]) => {
      const item = make("li", {}, words);
      if (look.length > 1) item.className = look;
      else item.dataset.sign = look;
      item.style.setProperty("--key", `var(--${colour})`);
      return item;
    },
  );
}

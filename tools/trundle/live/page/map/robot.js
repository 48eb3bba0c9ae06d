// The robot from above: its outline, wheels and sensors, what they see, and any part to blame.

import { radians } from "./pen.js";

const SONAR_HALF_RAD = 0.26;
const BUMPER_HALF_RAD = 1.4;
const SENSOR_MM = { ir: 8, sonar: 10, lidar: 30 }; // the radius of its mark
const ARROW = [
  [0.26, 0],
  [-0.14, 0.18],
  [-0.05, 0],
  [-0.14, -0.18],
]; // in lengths and widths
const AT_START = { x: 0, y: 0, heading: 0, rays: [] };

export function outlineOf({ length, width, round, centre }, cornerMm) {
  const path = new Path2D();
  path.roundRect(centre - length / 2, -width / 2, length, width, round ? width / 2 : cornerMm);
  return path;
}

export function paintRobotOnMap(pen, scene) {
  const { body, idle, couldBeAnywhere } = scene;
  const pose = scene.pose ?? AT_START;
  if (couldBeAnywhere) {
    const [left, bottom, right, top] = scene.bounds();
    if (!idle) paintGuess(pen, { x: (left + right) / 2, y: (bottom + top) / 2, heading: 0 }, body);
  } else if (scene.guessing) paintGuess(pen, pose, body);
  else {
    pen.at(pose, () => {
      paintRobot(pen, body, scene.parts);
      if (!idle) for (const ray of pose.rays) paintRay(pen, ray);
    });
  }
}

// In the frame of the body.
export function paintRobot(pen, body, blamed) {
  const { length, width, centre } = body;
  pen
    .begin(outlineOf(body, width / 9))
    .fill("card", 0.92)
    .stroke("accent", 2);
  const { path } = pen.begin();
  for (const [x, y] of body.wheels)
    path.roundRect(x - length * 0.12, y - width * 0.055, length * 0.24, width * 0.11, width / 30);
  pen.fill("faint");
  pen.through(ARROW.map(([x, y]) => [centre + x * length, y * width])).fill("accent");
  if (body.bumpers) {
    pen.begin().path.arc(centre, 0, width / 2, -BUMPER_HALF_RAD, BUMPER_HALF_RAD);
    pen.stroke("ink", 3);
  }
  for (const sensor of body.sensors) paintSensor(pen, sensor);
  pen
    .circles(
      blamed.map((part) => part.slice(1)),
      Math.max(width / 7, pen.mm(7)),
    )
    .fill("danger", 0.3)
    .stroke("danger", 2.5);
}

function paintGuess(pen, pose, body) {
  pen.at(pose, () =>
    pen
      .begin(outlineOf(body, body.width / 9))
      .fill("card", 0.6)
      .stroke("faint", 2, 4),
  );
  pen.label("?", [pose.x, pose.y], "faint", { sizePx: 20 });
}

function paintSensor(pen, [kind, x, y, mdeg]) {
  const [colour, radius] = [kind === "sonar" ? "sonar" : "ir", SENSOR_MM[kind]];
  pen.circles([[x, y]], radius).fill(colour, kind === "lidar" ? 0.4 : 1);
  if (kind === "lidar") return;
  const [dx, dy] = [Math.cos, Math.sin].map((part) => 3 * radius * part(radians(mdeg)));
  pen.lines([[x, y, x + dx, y + dy]]).stroke(colour, 1.5);
}

function paintRay(pen, [kind, x0, y0, x1, y1, hit]) {
  if (kind === "sonar") {
    const aim = Math.atan2(y1 - y0, x1 - x0);
    pen
      .begin()
      .path.arc(x0, y0, Math.hypot(x1 - x0, y1 - y0), aim - SONAR_HALF_RAD, aim + SONAR_HALF_RAD);
    pen.stroke("sonar", 1.5).path.lineTo(x0, y0);
    pen.fill("sonar", 0.08);
    return;
  }
  pen.lines([[x0, y0, x1, y1]]).stroke("ir", 1.25, hit ? 0 : 3, hit ? 0.85 : 0.3);
  if (hit) pen.circles([[x1, y1]], pen.mm(3.5)).fill("ir");
}

// What a run adds to the map: its path, its goal, touches, floor out of reach, and a hill.

import { radians } from "./pen.js";

const LEAP_MM = 400; // between two poses: the robot was carried, or was not heard
const HATCH_PX = 6;

export function paintPath(pen, path) {
  const line = pen.begin().path;
  let last = null;
  for (const pose of path) {
    const joined = last && !last.guess && Math.hypot(pose.x - last.x, pose.y - last.y) < LEAP_MM;
    if (!pose.guess) line[joined ? "lineTo" : "moveTo"](pose.x, pose.y);
    last = pose;
  }
  pen.stroke("accent", 1.25);
  const first = path.find((pose) => !pose.guess);
  if (first)
    pen
      .circles([[first.x, first.y]], pen.mm(5))
      .fill("card")
      .stroke("accent", 2);
}

export function paintHill(pen, outlines) {
  for (const outline of outlines) pen.through(outline, true).fill("hill", 0.3).stroke("hill", 1.25);
}

export function paintUnreached(pen, strips) {
  if (!strips.length) return;
  const { context, view } = pen;
  const { path } = pen.begin();
  for (const strip of strips) path.rect(...strip);
  pen.fill("object", 0.18);
  context.save();
  context.clip(path);
  const hatches = [];
  for (let px = -view.height; px < view.width; px += HATCH_PX) {
    hatches.push([...view.toFloor(px, view.height), ...view.toFloor(px + view.height, 0)]);
  }
  pen.lines(hatches).stroke("warning", 1);
  context.restore();
}

export function paintMarks(pen, { map, marks, goal, guessing, idle }) {
  if (!idle) pen.through(map.plan).stroke("area", 2, 5);
  if (guessing) paintParticles(pen, map.particles);
  if (goal) {
    const radius = Math.max(goal[2] ?? 0, pen.mm(8));
    pen.circles([goal], radius).fill("area", 0.2).stroke("area", 2.5);
    if (!idle) pen.label("Goal", [goal[0], goal[1] + radius], "area", { down: -10 });
  }
  for (const at of marks.touches) {
    pen.circles([at], pen.mm(8)).fill("danger").stroke("card", 1.5);
    pen.label("!", at, "card");
  }
  if (marks.flag) paintFlag(pen, ...marks.flag);
}

function paintParticles(pen, particles) {
  const nose = ([x, y, degrees]) => {
    const angle = radians(degrees * 1000);
    return [x, y, x + pen.mm(11) * Math.cos(angle), y + pen.mm(11) * Math.sin(angle)];
  };
  pen.lines(particles.map(nose)).stroke("ir", 1.25);
  pen.circles(particles, pen.mm(3)).fill("ir");
}

function paintFlag(pen, words, x, y) {
  const point = (right, up) => [x + pen.mm(right), y + pen.mm(up)];
  pen.through([point(0, 28), point(16, 22), point(0, 16)], true).fill("good");
  pen.through([point(0, 0), point(0, 28)]).stroke("ink", 2);
  pen.label(words, [x, y], "ink", { right: 19, down: -22, align: "start", sizePx: 13 });
}

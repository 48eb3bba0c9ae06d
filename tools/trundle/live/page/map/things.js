// What the robot has on its map: walls, objects, a maze's places, and how sure it is of them.

export const PLACES = {
  junction: { sign: "+", colour: "area", words: "Junction" },
  dead_end: { sign: "⊥", colour: "object", words: "Dead end" },
  alcove: { sign: "⊔", colour: "faint", words: "Alcove" },
  door_shut: { sign: "−", colour: "danger", words: "Asked, stayed shut" },
  door_open: { sign: "✓", colour: "good", words: "Asked, opened" },
};
const DEVIATIONS = 3;

export function paintThings(pen, { map, scan, idle }) {
  pen.circles(map.dots, pen.mm(map.walls.length ? 1.6 : 2.5)).fill("faint");
  pen.lines(map.walls).stroke("ink", 3.5);
  pen.circles(map.corners, pen.mm(3.5)).fill("card").stroke("ink", 2);
  for (const [x, y, radius, confirmed] of map.objects) {
    pen.circles([[x, y]], Math.max(radius, pen.mm(3)));
    pen.fill("object", confirmed ? 0.85 : 0.12).stroke("object", 1.5, confirmed ? 0 : 2);
  }
  for (const doubt of map.doubts) paintDoubt(pen, doubt);
  for (const [kind, ...at] of map.places) pen.badge(PLACES[kind].sign, at, PLACES[kind].colour, 8);
  if (!idle) pen.circles(scan, pen.mm(1.8)).fill("ir");
}

// The ellipse of a covariance.
function paintDoubt(pen, [x, y, xx, xy, yy]) {
  const spread = Math.hypot((xx - yy) / 2, xy);
  const [long, short] = [spread, -spread].map(
    (s) => DEVIATIONS * Math.sqrt(Math.max((xx + yy) / 2 + s, 1)),
  );
  pen.begin().path.ellipse(x, y, long, short, Math.atan2(2 * xy, xx - yy) / 2, 0, 2 * Math.PI);
  pen.stroke("sonar", 1.25);
}

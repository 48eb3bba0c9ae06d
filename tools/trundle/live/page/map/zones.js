// A zone is a rectangle that is turned about its own middle. Here are its geometry and its look.

import { radians } from "./pen.js";

const HANDLE_PX = 11; // the radius of the mark that removes it
const REACH_PX = 18; // of a finger, from that mark
const LABEL_PX = 76;

export function zoneFrom([kind, x0, y0, x1, y1, id = 0, turn = 0]) {
  return {
    kind,
    x0: Math.min(x0, x1),
    y0: Math.min(y0, y1),
    x1: Math.max(x0, x1),
    y1: Math.max(y0, y1),
    id,
    turn,
  };
}

export const nameOf = ({ kind, id }) => (kind === "area" ? "Clean" : `Keep out ${id || ""}`.trim());

export function moved(zone, dx, dy) {
  return { ...zone, x0: zone.x0 + dx, y0: zone.y0 + dy, x1: zone.x1 + dx, y1: zone.y1 + dy };
}

export function cornersOf(zone) {
  const { x0, y0, x1, y1, turn } = zone;
  return [
    [x0, y0],
    [x1, y0],
    [x1, y1],
    [x0, y1],
  ].map((corner) => turned(zone, corner, turn));
}

// The one under a point of the floor. A keep-out may lie within an area, so it comes first.
export function zoneAt(zones, point) {
  const holding = zones.filter((zone) => {
    const [x, y] = turned(zone, point, -zone.turn);
    return zone.id && zone.x0 <= x && x <= zone.x1 && zone.y0 <= y && y <= zone.y1;
  });
  return holding.findLast(({ kind }) => kind !== "area") ?? holding[0];
}

export function handleAt(zones, [x, y], scale) {
  return zones.findLast((zone) => {
    const [handleX, handleY] = handleOf(zone);
    return zone.id && Math.hypot(x - handleX, y - handleY) * scale < REACH_PX;
  });
}

export function paintZone(pen, zone, withHandle) {
  const isArea = zone.kind === "area";
  const colour = isArea ? "area" : "danger";
  pen
    .through(cornersOf(zone), true)
    .fill(colour, isArea ? 0.06 : 0.16)
    .stroke(colour, 1.5, 5);
  if (zone.x1 - zone.x0 > pen.mm(LABEL_PX)) pen.label(nameOf(zone), middleOf(zone), colour);
  if (withHandle && zone.id) pen.badge("×", handleOf(zone), colour, HANDLE_PX);
}

const middleOf = ({ x0, y0, x1, y1 }) => [(x0 + x1) / 2, (y0 + y1) / 2];

const handleOf = (zone) => cornersOf(zone).reduce((a, b) => (a[0] + a[1] > b[0] + b[1] ? a : b));

function turned(zone, [x, y], mdeg) {
  const [middleX, middleY] = middleOf(zone);
  const [dx, dy, cos, sin] = [
    x - middleX,
    y - middleY,
    Math.cos(radians(mdeg)),
    Math.sin(radians(mdeg)),
  ];
  return [middleX + dx * cos - dy * sin, middleY + dx * sin + dy * cos];
}

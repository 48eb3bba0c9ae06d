// The squares behind the map, and the ruler that gives their size.

const LEAST_SQUARE_PX = 44;

const squareMm = ({ scale }) =>
  [100, 250, 500, 1000, 2000, 5000].find((mm) => mm * scale > LEAST_SQUARE_PX) ?? 10000;

export function paintGrid(pen) {
  const { view } = pen;
  const step = squareMm(view);
  const [left, top] = view.toFloor(0, 0);
  const [right, bottom] = view.toFloor(view.width, view.height);
  const lines = [];
  for (let x = Math.ceil(left / step) * step; x < right; x += step) lines.push([x, bottom, x, top]);
  for (let y = Math.ceil(bottom / step) * step; y < top; y += step) lines.push([left, y, right, y]);
  pen.lines(lines).stroke("grid", 1);
}

export function paintRuler(pen) {
  const mm = squareMm(pen.view);
  const [x, y] = pen.view.toFloor(16, pen.view.height - 14);
  const tip = y + pen.mm(4);
  pen
    .through([
      [x, tip],
      [x, y],
      [x + mm, y],
      [x + mm, tip],
    ])
    .stroke("faint", 1.5);
  pen.label(mm < 1000 ? `${mm / 10} cm` : `${mm / 1000} m`, [x, y], "faint", {
    right: 6,
    down: -10,
    align: "start",
  });
}

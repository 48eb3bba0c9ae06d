// Turns a mouse or fingers on an element into taps, drags and zooms. Points are in its pixels.

const LEAST_DRAG_PX = 6;
const WHEEL_STEP = 1.1;

// `on` has hover(at), press(at), tap(at), drag({from, last, to}), drop(), cancel() and zoom(factor, at).
export function watchGestures(target, on) {
  const fingers = new Map();
  let drag = null;
  const place = ({ offsetX, offsetY }) => [offsetX, offsetY];
  const apart = ([x0, y0], [x1, y1]) => Math.hypot(x1 - x0, y1 - y0);

  target.onpointerdown = (event) => {
    if (event.button !== 0) return;
    target.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, place(event));
    drag = fingers.size === 1 ? { from: place(event), moved: false } : null;
    if (drag) on.press(drag.from);
    else on.cancel();
  };
  target.onpointermove = (event) => {
    const [last, to] = [fingers.get(event.pointerId), place(event)];
    if (!last) return on.hover(to);
    fingers.set(event.pointerId, to);
    const other = [...fingers.values()].find((at) => at !== to);
    if (other) on.zoom(apart(to, other) / (apart(last, other) || 1), other);
    else if (drag && (drag.moved ||= apart(to, drag.from) > LEAST_DRAG_PX))
      on.drag({ from: drag.from, last, to });
  };
  target.onpointerup = target.onpointercancel = (event) => {
    fingers.delete(event.pointerId);
    if (event.type === "pointercancel") on.cancel();
    else if (drag?.moved) on.drop();
    else if (drag) on.tap(drag.from);
    drag = null;
  };
  target.addEventListener("wheel", (event) => {
    event.preventDefault();
    on.zoom(event.deltaY < 0 ? WHEEL_STEP : 1 / WHEEL_STEP, place(event));
  });
}

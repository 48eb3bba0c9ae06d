// Small helpers for the document. What the robot or a file said is only ever set as text.

export const element = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function say(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

const shown = new WeakMap();

// Rebuilds a list only when `items` differ, so that a click on it is not lost.
export function fill(list, items, makeItem) {
  const key = JSON.stringify(items);
  if (shown.get(list) === key) return;
  shown.set(list, key);
  list.replaceChildren(...items.map(makeItem));
}

export const clock = (seconds) =>
  `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

export const metres = (mm) => (Math.round(mm / 10) / 100).toFixed(2);

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

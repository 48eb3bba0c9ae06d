// The earlier runs, each with its picture. A click replays one.

import { capital, element, fill, make } from "../dom.js";

const REFRESH_MS = 3000;

// `current` is the name of the run that is being replayed, if any.
export async function keepShelf(current) {
  setTimeout(() => keepShelf(current), REFRESH_MS);
  const runs = await fetch("runs")
    .then((answer) => answer.json())
    .catch(() => null);
  if (!runs) return; // the last list stays
  element("shelf").hidden = !runs.length;
  fill(element("runs"), runs, ({ name, when, mission, level, result, picture }) => {
    const link = make("a", { href: `?run=${encodeURIComponent(name)}`, title: name });
    if (picture)
      link.append(
        make("img", {
          loading: "lazy",
          alt: "",
          src: `runs/${encodeURIComponent(name)}/picture.png`,
        }),
      );
    link.append(
      make("b", {}, capital(mission)),
      make("span", { className: "result" }, result),
      make("span", {}, when),
    );
    link.dataset.level = level;
    link.ariaCurrent = name === current ? "page" : null;
    return make("li", {}, link);
  });
}

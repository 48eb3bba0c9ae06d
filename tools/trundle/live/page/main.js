// Opens the live page, or with ?run=NAME the replay of an earlier run.

import { element } from "./dom.js";
import { goLive } from "./live.js";
import { FloorMap } from "./map/floor-map.js";
import { showCard } from "./panel/news.js";
import { keepShelf } from "./panel/shelf.js";
import { replay } from "./replay.js";
import { Scene } from "./scene.js";

const run = new URLSearchParams(location.search).get("run");
const scene = new Scene();
const answer = await fetch(run ? `runs/${encodeURIComponent(run)}/about` : "about");

element("back").hidden = !run;
if (answer.ok) {
  const about = await answer.json();
  const map = new FloorMap(scene);
  document.body.dataset.mode = about.mode;
  document.title = `Trundle: ${about.title}`;
  element("title").textContent = about.mode === "live" ? about.title : `Replay of ${about.title}`;
  if (about.mode === "live") goLive(scene, map);
  else replay(scene, map, about);
  keepShelf(about.title);
} else {
  const card = {
    level: "fault",
    headline: "That run cannot be replayed",
    remedy: await answer.text(),
  };
  showCard(element("outcome"), card, scene.body);
  element("state").hidden = true;
  keepShelf(run);
}

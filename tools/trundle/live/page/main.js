import { goLive } from "./live.js";
import { FloorMap } from "./map.js";
import { element } from "./panel.js";
import { replay } from "./replay.js";
import { Scene } from "./scene.js";

const about = await (await fetch("about")).json();
const scene = new Scene();
const map = new FloorMap(scene);

document.body.dataset.mode = about.mode;
document.title = `Trundle: ${about.title}`;
element("title").textContent = about.title;
if (about.mode === "live") goLive(scene, map);
else replay(scene, map, about);

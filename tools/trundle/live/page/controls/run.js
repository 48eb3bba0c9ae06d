// The mission menu, the buttons that begin and end a run, and a click on the map for a goal.

import { capital, element, fill } from "../dom.js";

export class RunControls {
  #scene;
  #map;
  #order;
  #offer = null;

  constructor(scene, map, order) {
    [this.#scene, this.#map, this.#order] = [scene, map, order];
    for (const word of ["start", "pause", "resume", "home", "stop"])
      element(word).onclick = () => order(word);
    element("mission").onchange = ({ target }) => {
      target.blur(); // or the driving keys would choose again
      order(`mission ${target.value}`);
    };
  }

  show(linked) {
    const scene = this.#scene;
    const { goals, memory, drivable } = scene;
    const paused = scene.state === "PAUSED";
    const resumable = paused || (scene.idle && Boolean(memory?.unfinished));
    const knowsHome = memory?.home === "saved" || (scene.robotHasMap && scene.path.length > 0);
    this.#showMenu(linked && scene.idle);
    element("start").disabled = !linked || !drivable || (goals.wanted && !goals.has);
    element("pause").disabled = !linked || drivable;
    element("pause").hidden = resumable;
    element("resume").disabled = !linked;
    element("resume").hidden = !resumable;
    element("home").disabled = !linked || !knowsHome;
    element("home").hidden = !scene.obeys("home") || scene.isOnChart;
    this.#map.onClick = goals.wanted && linked ? (x, y) => this.#order(`goto ${x} ${y}`) : null;
  }

  #showMenu(enabled) {
    const [menu, { offer }] = [element("mission"), this.#scene];
    const { missions = [], words = {} } = offer ?? {};
    const label = (name, purpose = words[name]?.purpose ?? name) =>
      capital(purpose.includes(name) ? purpose : `${purpose} (${name})`);
    fill(menu, missions, (name) => new Option(label(name), name));
    if (offer !== this.#offer) menu.value = offer?.mission;
    this.#offer = offer;
    menu.hidden = missions.length < 2;
    menu.disabled = !enabled;
  }
}

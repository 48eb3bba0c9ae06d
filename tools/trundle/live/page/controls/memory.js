// The home that a robot remembers: saving it, showing it and forgetting it.

import { element, say } from "../dom.js";

const HINTS = {
  none: "After a run, Remember keeps its map and zones for every later one.",
  saved: "Start it anywhere in the home. It finds its place first.",
  damaged: "The remembered home is damaged. Clean once, and remember it again.",
};

export class MemoryControls {
  #scene;

  constructor(scene, order) {
    this.#scene = scene;
    const sure = (question) => scene.memory?.home !== "saved" || confirm(question);
    element("remember").onclick = () =>
      sure("Replace the remembered home with this map?") && order("remember");
    element("forget").onclick = () =>
      sure("Forget the remembered home and its zones?") && order("forget");
    element("recall").onclick = () => order("recall");
  }

  show(linked) {
    const scene = this.#scene;
    const [home, free] = [scene.memory?.home, linked && scene.idle];
    element("memory").hidden = !home;
    element("remember").disabled = !free || !scene.robotHasMap || !scene.path.length;
    element("recall").hidden = home !== "saved";
    element("forget").hidden = home === "none";
    element("recall").disabled = element("forget").disabled = !free;
    say(element("memory-hint"), HINTS[home] ?? "");
  }
}

// Driving by keys or buttons. The command is repeated while one is held, and the robot stops by
// itself 300 ms after the last, so a closed page or a lost link cannot leave it moving.

import { element } from "../dom.js";

const REPEAT_MS = 90;
const SPEED_MM_S = 200;
const TURN_DPS = 60;
const KEYS = {
  KeyW: "forward",
  ArrowUp: "forward",
  KeyS: "back",
  ArrowDown: "back",
  KeyA: "left",
  KeyD: "right",
  KeyQ: "turn_left",
  ArrowLeft: "turn_left",
  KeyE: "turn_right",
  ArrowRight: "turn_right",
};
const WITHOUT_SLIDING = { left: "turn_left", right: "turn_right" }; // on two wheels

export class Driver {
  #held = new Map(); // the move that each key or finger holds
  #buttons = [...document.querySelectorAll("#pad button")];
  #enabled = false;
  #slides = true;
  #sending = false;
  #send;

  constructor(send) {
    this.#send = send;
    addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return this.letGo();
      if (!KEYS[event.code] || !this.#enabled) return;
      event.preventDefault();
      if (!event.repeat) this.#hold(event.code, KEYS[event.code]);
    });
    addEventListener("keyup", (event) => this.#hold(event.code, null));
    for (const button of this.#buttons) {
      button.onpointerdown = (event) => this.#hold(event.pointerId, button.dataset.move);
      button.oncontextmenu = (event) => event.preventDefault();
    }
    for (const type of ["pointerup", "pointercancel"]) {
      addEventListener(type, (event) => this.#hold(event.pointerId, null));
    }
    // The key's release would never be seen.
    addEventListener("blur", () => this.letGo());
    document.addEventListener("visibilitychange", () => this.letGo());
  }

  show(scene, linked) {
    const offered = scene.obeys("drive") && !scene.goals.wanted;
    this.#enabled = offered && linked && scene.drivable;
    this.#slides = scene.body.holonomic;
    element("driving").hidden = !offered;
    for (const button of this.#buttons) {
      button.disabled = !this.#enabled;
      button.hidden = !this.#slides && button.dataset.move in WITHOUT_SLIDING;
    }
    if (!this.#enabled) this.letGo();
  }

  letGo() {
    this.#held.clear();
    this.#light();
  }

  #hold(holder, move) {
    if (move && this.#enabled)
      this.#held.set(holder, (!this.#slides && WITHOUT_SLIDING[move]) || move);
    else this.#held.delete(holder);
    this.#light();
    if (this.#held.size && !this.#sending) this.#repeat();
  }

  #light() {
    const moves = [...this.#held.values()];
    for (const button of this.#buttons) {
      button.classList.toggle("held", moves.includes(button.dataset.move));
    }
  }

  // One command at a time, so that none overtakes another.
  async #repeat() {
    this.#sending = true;
    while (this.#held.size) {
      const moves = new Set(this.#held.values());
      const axis = (more, less, amount) => (moves.has(more) - moves.has(less)) * amount;
      const forward = axis("forward", "back", SPEED_MM_S);
      const left = axis("left", "right", SPEED_MM_S);
      const turn = axis("turn_left", "turn_right", TURN_DPS);
      const pause = new Promise((resolve) => setTimeout(resolve, REPEAT_MS));
      await Promise.all([this.#send(`drive ${forward} ${left} ${turn}`), pause]);
    }
    this.#sending = false;
  }
}

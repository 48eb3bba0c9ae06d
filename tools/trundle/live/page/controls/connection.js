// The line to `trundle` on this computer. It is tried again for as long as it is broken.

const RETRY_MS = 700;
const MAP_LOST = {
  type: "notice",
  level: "warning",
  headline: "trundle was restarted, and the map is gone",
  remedy: "The robot no longer has it. A run that was saved is under Earlier runs.",
};

export class Connection {
  #scene;
  #changed;
  #open = false;

  constructor(scene, changed) {
    this.#scene = scene;
    this.#changed = changed;
    this.#connect();
  }

  // Why what is shown may be out of date, or null.
  get trouble() {
    if (!this.#open)
      return "Lost touch with trundle on this computer. Is it still running? Trying again…";
    if (this.#scene.linked) return null;
    return "The robot does not answer, and may still be moving. Check its cable and power. Trying again…";
  }

  async send(command) {
    let refusal;
    try {
      const answer = await fetch("command", { method: "POST", body: command });
      if (!answer.ok) refusal = await answer.text();
    } catch {
      refusal = "trundle cannot be reached";
    }
    if (refusal) {
      this.#scene.apply({ type: "notice", level: "refused", headline: `Not sent: ${refusal}` });
      this.#changed();
    }
  }

  // The old map stays until the first events of a new connection replace it whole.
  #connect() {
    const scene = this.#scene;
    const source = new EventSource("events");
    source.onmessage = ({ data }) => {
      const [events, hadRun] = [JSON.parse(data), !this.#open && scene.path.length > 0];
      this.#open = true;
      for (const event of events) scene.apply(event);
      if (hadRun && !scene.outcome && !scene.path.length && !scene.notice) scene.apply(MAP_LOST);
      if (events.length) this.#changed();
    };
    source.onerror = () => {
      source.close();
      this.#open = false;
      this.#changed();
      setTimeout(() => this.#connect(), RETRY_MS);
    };
  }
}

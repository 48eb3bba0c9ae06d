// The page for a log: shows the scene as it was at any moment.

import { clock, element } from "./dom.js";
import { showPanel } from "./panel/panel.js";

const ANSWER_S = 1; // a log begins with a command, and the robot's first words count as its start

export function replay(scene, map, { events, verdict, path }) {
  const slider = element("time");
  const end = events.at(-1)?.t ?? 0;
  const start = Math.min(events.find(({ type }) => type === "pose")?.t ?? 0, ANSWER_S);
  let now = 0;
  let applied = 0;
  let frame = 0;

  function seek(seconds) {
    if (seconds < now) {
      scene.clear();
      applied = 0;
    }
    now = Math.min(seconds, end);
    while (applied < events.length && events[applied].t <= Math.max(now, start))
      scene.apply(events[applied++]);
    scene.saved = { path };
    slider.value = now;
    element("clock").textContent = `${clock(now)} / ${clock(end)}`;
    showPanel(scene, null);
    map.redraw();
  }

  function pause() {
    cancelAnimationFrame(frame);
    frame = 0;
    element("play").textContent = "Play";
  }

  function play() {
    let lastMs = null;
    const step = (ms) => {
      seek(now + ((ms - (lastMs ?? ms)) / 1000) * element("speed").value);
      lastMs = ms;
      if (now < end) frame = requestAnimationFrame(step);
      else pause();
    };
    if (now >= end) seek(0);
    element("play").textContent = "Pause";
    frame = requestAnimationFrame(step);
  }

  slider.max = end;
  slider.oninput = () => seek(slider.valueAsNumber);
  element("play").onclick = () => (frame ? pause() : play());
  addEventListener("keydown", (event) => {
    const way = { ArrowLeft: -1, ArrowRight: 1 }[event.code];
    if (!way || event.altKey || event.metaKey) return;
    event.preventDefault();
    pause();
    seek(Math.max(now + way * (event.shiftKey ? 5 : 0.2), 0));
  });

  if (verdict) {
    element("logic").hidden = false;
    element("verdict").textContent = verdict.text;
    element("verdict").className = verdict.outcome;
    element("jump").hidden = verdict.t === null;
    element("jump").onclick = () => {
      pause();
      seek(verdict.t);
    };
  }
  seek(end);
}

// What is always in view: the state, the run's outcome and where it was saved, and the last notice.

import { capital, element, say } from "../dom.js";
import { paintPortrait } from "../map/portrait.js";

const ENDS = { done: "Finished", stopped: "Stopped", fault: "Fault" };

let dismissed = null;

export function showNews(scene, trouble) {
  const { notice, body } = scene;
  say(element("banner"), trouble ?? "");
  element("banner").hidden = !trouble;
  showState(scene, trouble);
  showCard(element("outcome"), scene.outcome ?? standing(scene), body);
  showSaved(scene);
  element("notice").hidden = !notice || notice === dismissed;
  if (notice) showCard(element("notice"), notice, body);
  element("dismiss").onclick = () => {
    dismissed = notice;
    element("notice").hidden = true;
  };
}

export function showCard(card, { level, headline, remedy = "", detail = "", parts = [] }, body) {
  const portrait = card.querySelector(".portrait");
  card.dataset.level = level;
  say(card.querySelector(".headline"), headline);
  say(card.querySelector(".remedy"), remedy);
  say(card.querySelector(".detail"), detail && `The robot said: ${detail}`);
  portrait.hidden = !parts.length;
  if (parts.length) paintPortrait(portrait, body, parts);
}

function showState({ state, idle, outcome }, trouble) {
  const level =
    state === "PAUSED"
      ? "paused"
      : !idle
        ? "running"
        : ENDS[outcome?.level]
          ? outcome.level
          : "ready";
  const words = idle ? (ENDS[level] ?? "Ready") : capital(state.toLowerCase().replaceAll("_", " "));
  say(element("state"), trouble ? "No link" : words);
  element("state").dataset.level = trouble ? "fault" : level;
}

// With no run to tell of.
function standing({ offer, goals, idle, mission, memory, hasMap }) {
  if (!idle)
    return {
      level: "running",
      headline: mission === "drive" ? "Driving by hand" : "Moving",
      remedy: "Space stops it.",
    };
  if (!offer) return { level: "ready", headline: "No run yet" };
  const headline = `Ready to ${offer.words?.[offer.mission]?.purpose ?? "run"}`;
  if (goals.wanted)
    return { level: "ready", headline, remedy: "Click the map where the robot should go." };
  if (memory?.unfinished)
    return {
      level: "ready",
      headline,
      remedy: "The last job is unfinished. Resume carries on with it.",
    };
  const home =
    memory?.home === "saved" && hasMap
      ? "This is the home that it remembers. Draw any zones, and press Start."
      : "";
  return {
    level: "ready",
    headline,
    remedy: home || "Press Start. Stop, or the space bar, stops the robot at any time.",
  };
}

function showSaved({ saved, outcome }) {
  const verb = ENDS[outcome?.level] || !saved?.saves ? "Saved" : "Saving";
  const unsaved = saved?.saves
    ? `Not saved: ${saved.why ?? "it began before trundle did"}.`
    : "Not saved. To keep runs, add --out runs to the command.";
  element("saved").hidden = !saved || !outcome;
  say(element("saved"), saved?.path ? `${verb} in ${saved.path}` : unsaved);
}

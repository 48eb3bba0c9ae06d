// The mission's own figure, and the small ones under it.

import { clock, element, metres, say } from "../dom.js";

const NONE = "–";
const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;

export function showFigures(scene) {
  const { pose, batteryMv, map } = scene;
  const { title, text, share } = scene.figure ?? plainFigure(scene);
  say(element("share-title"), title);
  say(element("share"), text);
  element("share-bar").hidden = share === null;
  element("share-bar").value = share ?? 0;
  say(
    element("elapsed"),
    scene.outcome || !scene.offer ? clock(scene.outcome?.seconds ?? pose?.run_s ?? 0) : NONE,
  );
  say(element("battery"), batteryMv === null ? NONE : `${(batteryMv / 1000).toFixed(1)} V`);
  say(
    element("found"),
    `${counted(map.walls.length, "wall")}, ${counted(map.objects.length, "object")}`,
  );
  element("found").parentElement.hidden =
    !map.walls.length && (scene.hasMap || Boolean(scene.body.bumpers));
  say(element("position"), position(scene));
}

// Before a run, or of one that was not seen.
function plainFigure({ offer, share, path }) {
  const title = offer?.words?.[offer.mission]?.figure ?? "Floor swept";
  if (offer || share === null || !path.length) return { title, text: NONE, share: null };
  return { title, text: `${(share * 100).toFixed(1)} %`, share };
}

function position({ pose, couldBeAnywhere, guessing }) {
  if (couldBeAnywhere) return "Not known yet";
  if (!pose) return NONE;
  if (guessing)
    return `A guess: near ${(pose.x / 1000).toFixed(1)}, ${(pose.y / 1000).toFixed(1)} m`;
  const degrees = ((Math.round(pose.heading / 1000) % 360) + 360) % 360;
  return `${metres(pose.x)}, ${metres(pose.y)} m, ${degrees}°`;
}

// The figures and messages beside the map. What the robot said is only ever set as text.

export const element = (id) => document.getElementById(id);

export function clock(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;
const metres = (mm) => (Math.round(mm / 10) / 100).toFixed(2);

function say(id, text) {
  text ??= "–";
  if (element(id).textContent !== text) element(id).textContent = text;
}

let shownNotes = null;

// `trouble` says why what is shown may be out of date.
export function showPanel(scene, trouble) {
  const { pose, share, batteryMv, map, state } = scene;
  const words = state.charAt(0) + state.slice(1).toLowerCase().replaceAll("_", " ");
  say("state", trouble ? "No link" : words);
  element("state").className =
    trouble ? "lost" : state === "PAUSED" ? "paused" : scene.idle ? "" : "moving";
  say("banner", trouble ?? "");
  element("banner").hidden = !trouble;

  say("share", share === null ? null : `${(share * 100).toFixed(1)} %`);
  element("share-bar").value = share ?? 0;
  say("elapsed", pose && clock(pose.run_s));
  say("battery", batteryMv === null ? null : `${(batteryMv / 1000).toFixed(1)} V`);
  say("found", `${counted(map.walls.length, "wall")}, ${counted(map.objects.length, "object")}`);
  const degrees = pose && ((Math.round(pose.heading / 1000) % 360) + 360) % 360;
  say("position", pose && `${metres(pose.x)}, ${metres(pose.y)} m, ${degrees}°`);

  for (const key of document.querySelectorAll("[data-lidar]")) {
    const lacking = !scene.hasLidar && !scene.mayHave(key.className);
    key.hidden = lacking || key.dataset.lidar !== String(scene.hasLidar);
  }

  for (const key of document.querySelectorAll("#legend .place")) key.hidden = !scene.map.places.length;

  document.body.classList.toggle("goto", scene.goesToGoals);

  if (scene.notes !== shownNotes) {
    shownNotes = scene.notes;
    element("messages").hidden = !shownNotes.length;
    element("notes").replaceChildren(
      ...shownNotes.map(({ level, text }) =>
        Object.assign(document.createElement("li"), { className: level, textContent: text }),
      ),
    );
  }
}

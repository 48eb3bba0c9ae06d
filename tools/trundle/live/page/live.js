// The page for a robot that is there now: events come in, and commands go out.

import { Driver } from "./drive.js";
import { element, showPanel } from "./panel.js";

const RETRY_MS = 700;
const TOOLS = { keepout: "keep_out", area: "area" }; // each button's command, and its kind of zone
const NEEDS = { home: "home", driving: "drive", zones: "keepout" }; // the command behind each control

export function goLive(scene, map) {
  let connected = false;
  let shownOffer = null;
  const driver = new Driver(send);

  async function send(command) {
    let refusal;
    try {
      const answer = await fetch("command", { method: "POST", body: command });
      if (!answer.ok) refusal = await answer.text();
    } catch {
      refusal = "trundle cannot be reached";
    }
    if (refusal) {
      scene.apply({ type: "note", level: "warning", text: `Not sent: ${refusal}` });
      show();
    }
  }

  // Driving lingers for a moment after the last key, and the robot takes one job at a time.
  async function begin(command) {
    driver.letGo();
    if (!scene.idle) await send("stop");
    await send(command);
  }

  function stop() {
    driver.letGo();
    map.tool = null;
    send("stop");
    show();
  }

  function trouble() {
    if (!connected) return "Lost touch with trundle on this computer. Trying again…";
    return scene.linked ? null : "The robot does not answer, and may still be moving. Trying again…";
  }

  function zoneHint(free) {
    if (map.tool) return "Drag a rectangle on the map.";
    if (!free && !trouble()) return "Zones are changed between runs.";
    return "Zones are measured from where the robot starts. Send it home before the next run.";
  }

  function showOffer(free) {
    const menu = element("mission");
    if (scene.offer !== shownOffer) {
      shownOffer = scene.offer;
      const { missions = [], mission } = scene.offer ?? {};
      menu.replaceChildren(...missions.map((name) => new Option(name, name, false, name === mission)));
    }
    menu.hidden = menu.length < 2;
    menu.disabled = !free || !scene.idle;
    for (const [id, command] of Object.entries(NEEDS)) element(id).hidden = !scene.obeys(command);
  }

  function show() {
    const free = !trouble() && scene.drivable;
    const paused = scene.state === "PAUSED";
    if (!free) map.tool = null;
    showOffer(free);
    driver.enabled = free && !scene.wantsGoals && scene.obeys("drive");
    element("start").disabled = !free;
    element("home").disabled = Boolean(trouble()) || !scene.path.length;
    element("pause").disabled = Boolean(trouble()) || scene.drivable;
    element("pause").hidden = paused;
    element("resume").hidden = !paused;
    element("clear").disabled = !free || !scene.zones.length;
    for (const [id, kind] of Object.entries(TOOLS)) {
      element(id).disabled = !free;
      element(id).ariaPressed = map.tool === kind;
    }
    element("zone-hint").textContent = zoneHint(free);
    showPanel(scene, trouble());
    map.redraw();
  }

  // The old map stays until the first events of a new connection replace it whole.
  function connect() {
    const source = new EventSource("events");
    source.onmessage = ({ data }) => {
      connected = true;
      for (const event of JSON.parse(data)) scene.apply(event);
      show();
    };
    source.onerror = () => {
      source.close();
      connected = false;
      show();
      setTimeout(connect, RETRY_MS);
    };
  }

  element("start").onclick = () => begin("start");
  element("mission").onchange = ({ target }) => {
    target.blur(); // or the driving keys would choose again
    send(`mission ${target.value}`);
  };
  element("home").onclick = () => begin("home");
  element("pause").onclick = () => send("pause");
  element("resume").onclick = () => send("resume");
  element("stop").onclick = stop;
  element("clear").onclick = () => begin("zones clear");
  for (const [id, kind] of Object.entries(TOOLS)) {
    element(id).onclick = () => {
      map.tool = map.tool === kind ? null : kind;
      if (map.tool) element("map").scrollIntoView({ block: "nearest" });
      show();
    };
  }
  map.onClick = (x, y) => scene.wantsGoals && !trouble() && begin(`goto ${x} ${y}`);
  map.onZone = ([kind, x0, y0, x1, y1]) => {
    const word = kind === "area" ? "area" : "keepout";
    map.tool = null;
    begin(`${word} x0_mm=${x0} y0_mm=${y0} x1_mm=${x1} y1_mm=${y1}`);
    show();
  };
  for (const type of ["keydown", "keyup"]) {
    addEventListener(type, (event) => {
      if (event.code !== "Space" && event.code !== "Escape") return;
      event.preventDefault(); // or Space would also press the button that has the focus
      if (type === "keydown" && !event.repeat) stop();
    });
  }
  connect();
}

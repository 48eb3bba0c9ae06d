// The page for a robot that is there now: events come in, and commands go out.

import { Connection } from "./controls/connection.js";
import { Driver } from "./controls/drive.js";
import { MemoryControls } from "./controls/memory.js";
import { RunControls } from "./controls/run.js";
import { ZoneControls } from "./controls/zones.js";
import { element } from "./dom.js";
import { showPanel } from "./panel/panel.js";

export function goLive(scene, map) {
  const connection = new Connection(scene, show);
  const send = (command) => connection.send(command);
  const driver = new Driver(send);
  const order = (command) => {
    driver.letGo();
    send(command);
  };
  const controls = [
    new RunControls(scene, map, order),
    new ZoneControls(scene, map, order, show),
    new MemoryControls(scene, order),
  ];
  let lastNotice = null;

  function show() {
    const { trouble } = connection;
    if (scene.notice !== lastNotice && scene.notice?.level === "fault") driver.letGo();
    lastNotice = scene.notice;
    driver.show(scene, !trouble);
    for (const control of controls) control.show(!trouble);
    showPanel(scene, trouble);
    map.redraw();
  }

  // Stop must stay at hand while the robot moves.
  element("runs").onclick = ({ target }) =>
    target.closest("a")?.setAttribute("target", scene.idle ? "_self" : "_blank");
  for (const type of ["keydown", "keyup"]) {
    addEventListener(type, (event) => {
      if (event.code !== "Space" && event.code !== "Escape") return;
      event.preventDefault(); // or Space would also press the button that has the focus
      if (type === "keyup" || event.repeat) return;
      map.tool = null;
      order("stop");
      show();
    });
  }
}

// Drawing, moving and removing zones, on the map and in a list.

import { element, fill, make, metres, say } from "../dom.js";
import { nameOf } from "../map/zones.js";

const TOOLS = { keepout: "keep_out", area: "area" }; // each button's command, and its kind of zone

const corners = ({ x0, y0, x1, y1 }) => `x0_mm=${x0} y0_mm=${y0} x1_mm=${x1} y1_mm=${y1}`;

export class ZoneControls {
  #scene;
  #map;

  constructor(scene, map, order, changed) {
    [this.#scene, this.#map] = [scene, map];
    element("clear").onclick = () => order("zones clear");
    for (const [id, kind] of Object.entries(TOOLS)) {
      element(id).onclick = () => {
        map.tool = map.tool === kind ? null : kind;
        if (map.tool) element("map").scrollIntoView({ block: "nearest" });
        changed();
      };
    }
    map.onRemove = (zone) => order(`zones remove ${zone.id}`);
    map.onZone = (zone) => {
      const verb = zone.id ? `zones move ${zone.id}` : zone.kind === "area" ? "area" : "keepout";
      order(`${verb} ${corners(zone)}`);
      map.tool = null;
      changed();
    };
  }

  show(linked) {
    const [scene, map] = [this.#scene, this.#map];
    const offered = scene.obeys("keepout") && !scene.isOnChart;
    const free = offered && linked && scene.drivable && !this.#isOldMap;
    if (!free) map.tool = null;
    map.editsZones = free;
    element("zones").hidden = !offered;
    element("clear").disabled = !free || !scene.zones.length;
    for (const [id, kind] of Object.entries(TOOLS)) {
      element(id).disabled = !free;
      element(id).ariaPressed = map.tool === kind;
    }
    fill(
      element("zone-list"),
      scene.zones.map((zone) => [zone, free]),
      ([zone]) => this.#item(zone, free),
    );
    say(element("zone-hint"), linked ? this.#hint(free) : "");
  }

  #item(zone, free) {
    const size = `${metres(zone.x1 - zone.x0)} × ${metres(zone.y1 - zone.y0)} m`;
    const remove = make("button", { className: "quiet", ariaLabel: `Remove ${nameOf(zone)}` }, "×");
    Object.assign(remove, {
      hidden: !zone.id,
      disabled: !free,
      onclick: () => this.#map.onRemove(zone),
    });
    return make(
      "li",
      { className: zone.kind },
      make("b", {}, nameOf(zone)),
      make("span", {}, size),
      remove,
    );
  }

  // The robot has restarted since, so a zone that was drawn here would land on other floor.
  get #isOldMap() {
    return !this.#scene.robotHasMap && this.#scene.path.length > 0;
  }

  #hint(free) {
    if (this.#isOldMap) return "The robot no longer has this map, so zones cannot be drawn on it.";
    if (this.#map.tool) return "Drag a rectangle on the map.";
    if (!free) return "Zones are changed between runs.";
    return this.#scene.zones.length
      ? "Drag a zone to move it."
      : "Press a button, and drag on the map.";
  }
}

// What is known of the robot, built up from events. Lengths are millimetres on its map.

import { cornersOf, zoneFrom } from "./map/zones.js";

const MOST_NOTES = 8;
const MOST_PRINTS = 200;
const FIXED = ["walls", "corners", "objects", "dots", "tiles"];
const OF_THE_MOMENT = ["doubts", "places", "particles", "plan", "goals"];
const KEPT_WHOLE = ["body", "figure", "goals", "map", "marks", "offer", "outcome", "saved"];
const ANY_BODY = { length: 230, width: 210, round: false, centre: 0, sensors: [], wheels: [] };

export class Scene {
  constructor() {
    this.clear();
  }

  clear() {
    this.state = "IDLE";
    this.mission = "";
    this.linked = true;
    this.batteryMv = null;
    this.body = ANY_BODY;
    this.offer = null; // the robot's commands and missions, once it has said
    this.memory = null; // of its home, if it can have one
    this.zones = [];
    this.goals = { wanted: false, has: false };
    this.robotHasMap = true;
    this.saved = null;
    this.notice = null;
    this.#forgetMap();
  }

  get pose() {
    return this.path.at(-1);
  }

  get hasMap() {
    return FIXED.some((kind) => this.map[kind].length);
  }

  // Whether the robot is on a map, and has not even a guess of where.
  get couldBeAnywhere() {
    return this.pose ? Boolean(this.pose.anywhere) : this.hasMap;
  }

  get sweeps() {
    return this.figure?.sweeps ?? true;
  }

  get goal() {
    return this.marks.goal ?? this.map.goals[0];
  }

  // Those that the news blames.
  get parts() {
    return [this.notice, this.outcome].flatMap((card) => card?.parts ?? []);
  }

  // The chart of `goto` has no zones and no home, and a move by hand would drop it.
  get isOnChart() {
    return Boolean(this.goals.on_chart);
  }

  get idle() {
    return this.state === "IDLE";
  }

  // Whether the robot would take a `drive` command now.
  get drivable() {
    return this.idle || (this.mission === "drive" && this.state !== "PAUSED");
  }

  has(sensor) {
    return this.body.sensors.some(([kind]) => kind === sensor);
  }

  obeys(command) {
    return this.offer?.commands.includes(command) ?? false;
  }

  apply(event) {
    switch (event.type) {
      case "join":
        return this.clear();
      case "reset":
        return this.#forgetMap();
      case "pose":
        this.path.push(event);
        break;
      case "scan":
        this.scan = event.points;
        break;
      case "coverage":
        this.share = event.share;
        break;
      case "battery":
        this.batteryMv = event.mv;
        break;
      case "zones":
        this.zones = event.zones.map(zoneFrom);
        break;
      case "link":
        this.linked = event.up;
        break;
      case "mapped":
        this.robotHasMap = event.is;
        break;
      case "guess":
        this.guessing = event.is;
        break;
      case "home":
        this.memory = event;
        break;
      case "notice":
        this.notice = event.level ? event : null;
        break;
      case "note":
        this.notes = [event, ...this.notes].slice(0, MOST_NOTES);
        break;
      case "print":
        this.prints = [...this.prints.slice(1 - MOST_PRINTS), event.text];
        break;
      case "state":
        this.state = event.name;
        this.mission = event.mission;
        break;
      default:
        if (KEPT_WHOLE.includes(event.type)) this[event.type] = event;
    }
  }

  // Of everything that is drawn, as [left, bottom, right, top].
  bounds() {
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    const take = (x, y, reach = 0) => {
      box[0] = Math.min(box[0], x - reach);
      box[1] = Math.min(box[1], y - reach);
      box[2] = Math.max(box[2], x + reach);
      box[3] = Math.max(box[3], y + reach);
    };
    const { dots, tiles, objects, walls } = this.map;
    const bodyMm = Math.max(this.body.length, this.body.width) * 0.7;
    if (!this.hasMap || this.path[0]?.guess === false)
      take(this.path[0]?.x ?? 0, this.path[0]?.y ?? 0, 700);
    for (const { x, y, anywhere } of this.path) if (!anywhere) take(x, y, bodyMm);
    for (const [x, y] of [...dots, ...this.scan, ...this.zones.flatMap(cornersOf)]) take(x, y);
    for (const [x, y] of tiles) take(x + 256, y + 256, 128);
    for (const [x, y, radius] of [...objects, ...(this.goal ? [this.goal] : [])])
      take(x, y, radius);
    for (const [x0, y0, x1, y1] of walls) {
      take(x0, y0);
      take(x1, y1);
    }
    return box[0] < box[2] ? box : [-700, -700, 700, 700];
  }

  #forgetMap() {
    this.path = [];
    this.map = Object.fromEntries([...FIXED, ...OF_THE_MOMENT].map((kind) => [kind, []]));
    this.marks = { goal: null, flag: null, touches: [], unreached: [], hill: [] };
    this.scan = [];
    this.notes = [];
    this.prints = [];
    this.guessing = false;
    this.share = this.figure = this.outcome = null;
  }
}

// What is known of the robot, built up from events. Lengths are millimetres from the start.

const MOST_NOTES = 6;

export class Scene {
  constructor() {
    this.clear();
  }

  clear() {
    this.state = "IDLE";
    this.mission = "";
    this.linked = true;
    this.batteryMv = null;
    this.body = { length: 230, width: 210, round: false, centre: 0, holonomic: true, sensors: [] };
    this.offer = null; // the robot's commands and missions, once it has said
    this.zones = [];
    this.wantsGoals = false;
    this.notes = [];
    this.#forgetMap();
  }

  get pose() {
    return this.path.at(-1);
  }

  get hasLidar() {
    const fitted = this.body.sensors.some(([kind]) => kind === "lidar");
    return fitted || this.scan.length + this.map.tiles.length > 0;
  }

  // Until the robot has told of its sensors, it may have any.
  mayHave(kind) {
    const { sensors, holonomic } = this.body;
    return (holonomic && !sensors.length) || sensors.some(([each]) => each === kind);
  }

  obeys(command) {
    return this.offer?.commands.includes(command) ?? true;
  }

  get goesToGoals() {
    return this.wantsGoals || this.mission === "goto";
  }

  get idle() {
    return this.state === "IDLE";
  }

  // Whether the robot would take a `drive` command now.
  get drivable() {
    return this.idle || (this.mission === "drive" && this.state !== "PAUSED");
  }

  apply(event) {
    switch (event.type) {
      case "join": return this.clear();
      case "reset": return this.#forgetMap();
      case "pose": this.path.push(event); break;
      case "map": this.map = event; break;
      case "scan": this.scan = event.points; break;
      case "coverage": this.share = event.share; break;
      case "battery": this.batteryMv = event.mv; break;
      case "body": this.body = event; break;
      case "offer": this.offer = event; break;
      case "zones": this.zones = event.zones; break;
      case "goals": this.wantsGoals = event.wanted; break;
      case "link": this.linked = event.up; break;
      case "note": this.notes = [event, ...this.notes].slice(0, MOST_NOTES); break;
      case "state":
        this.state = event.name;
        this.mission = event.mission;
    }
  }

  // Of everything that is drawn, as [left, bottom, right, top].
  bounds() {
    const box = [-500, -500, 500, 500];
    const take = (x, y, reach = 0) => {
      box[0] = Math.min(box[0], x - reach);
      box[1] = Math.min(box[1], y - reach);
      box[2] = Math.max(box[2], x + reach);
      box[3] = Math.max(box[3], y + reach);
    };
    for (const { x, y } of this.path) take(x, y, Math.max(this.body.length, this.body.width) * 0.7);
    for (const [x, y] of [...this.map.dots, ...this.scan]) take(x, y);
    for (const [x, y] of this.map.tiles) take(x + 256, y + 256, 128);
    for (const [x, y, radius] of this.map.objects) take(x, y, radius);
    for (const [x0, y0, x1, y1] of [...this.map.walls, ...this.zones.map((z) => z.slice(1))]) {
      take(x0, y0);
      take(x1, y1);
    }
    return box;
  }

  #forgetMap() {
    this.path = [];
    this.map = { walls: [], corners: [], objects: [], dots: [], tiles: [], doubts: [], places: [] };
    Object.assign(this.map, { particles: [], plan: [], goals: [] });
    this.scan = [];
    this.share = null;
  }
}

// Draws a scene on the canvas.

const COLOURS = [
  "card", "grid", "line", "ink", "faint", "accent", "swept", "object", "ir", "sonar", "danger", "area",
];
const SONAR_HALF_RAD = 0.26;
const SENSOR_MM = { ir: 8, sonar: 10, lidar: 30 }; // the radius of its mark
// In a maze: each kind's sign and colour, as in the legend.
const PLACES = {
  junction: ["+", "area"],
  dead_end: ["⊥", "object"],
  alcove: ["⊔", "faint"],
  door_shut: ["✕", "danger"],
  door_open: ["✓", "accent"],
};
const radians = (mdeg) => (mdeg * Math.PI) / 180000;

function outline(pen, { length, width, round, centre }, cornerMm) {
  pen.beginPath();
  pen.roundRect(centre - length / 2, -width / 2, length, width, round ? width / 2 : cornerMm);
}

export class Painter {
  #pen;
  #view;
  #colour = {};
  // The swept floor is kept from one frame to the next, since a long run has thousands of poses.
  #floor = { pen: document.createElement("canvas").getContext("2d"), key: "", path: null, done: 0 };

  constructor(canvas, view) {
    this.#pen = canvas.getContext("2d");
    this.#view = view;
  }

  // `draft` is the zone being drawn, if any.
  paint(scene, draft) {
    const style = getComputedStyle(document.body);
    for (const name of COLOURS) this.#colour[name] = style.getPropertyValue(`--${name}`);
    this.#wipe(this.#pen);
    this.#grid();
    this.#tiles(scene.map.tiles);
    if (!scene.goesToGoals) this.#swept(scene);
    this.#path(scene.path, scene.goesToGoals);
    for (const zone of draft ? [...scene.zones, draft] : scene.zones) this.#zone(zone);
    this.#map(scene.map);
    this.#doubts(scene.map.doubts);
    this.#places(scene.map.places);
    this.#circles(scene.idle ? [] : scene.scan, this.#px(1.8));
    this.#fill("ir");
    if (!scene.goesToGoals || scene.map.particles.length) {
      this.#robot(scene.pose ?? { x: 0, y: 0, heading: 0, rays: [] }, scene.body, !scene.idle);
    }
    this.#voyage(scene.map);
    this.#ruler();
  }

  #px(pixels) {
    return pixels / this.#view.scale;
  }

  #wipe(pen) {
    pen.canvas.width = Math.max(Math.round(this.#view.width * devicePixelRatio), 1);
    pen.canvas.height = Math.max(Math.round(this.#view.height * devicePixelRatio), 1);
    pen.lineCap = pen.lineJoin = "round";
    this.#view.aim(pen);
  }

  #stroke(colour, widthPx, dashPx = 0) {
    const pen = this.#pen;
    pen.strokeStyle = this.#colour[colour];
    pen.lineWidth = this.#px(widthPx);
    pen.setLineDash(dashPx ? [this.#px(dashPx), this.#px(dashPx + 1)] : []);
    pen.stroke();
  }

  #fill(colour, opacity = 1) {
    const pen = this.#pen;
    pen.fillStyle = this.#colour[colour];
    pen.globalAlpha = opacity;
    pen.fill();
    pen.globalAlpha = 1;
  }

  #lines(lines) {
    this.#pen.beginPath();
    for (const [x0, y0, x1, y1] of lines) {
      this.#pen.moveTo(x0, y0);
      this.#pen.lineTo(x1, y1);
    }
  }

  #circles(centres, radius) {
    this.#pen.beginPath();
    for (const [x, y] of centres) {
      this.#pen.moveTo(x + radius, y);
      this.#pen.arc(x, y, radius, 0, 2 * Math.PI);
    }
  }

  #label(text, px, py, colour, align = "start") {
    const pen = this.#pen;
    pen.save();
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.font = "600 12px system-ui, sans-serif";
    pen.fillStyle = this.#colour[colour];
    pen.textAlign = align;
    pen.fillText(text, px, py);
    pen.restore();
  }

  #squareMm() {
    return [100, 250, 500, 1000, 2000, 5000].find((mm) => mm * this.#view.scale > 44) ?? 10000;
  }

  #grid() {
    const view = this.#view;
    const step = this.#squareMm();
    const [left, top] = view.toFloor(0, 0);
    const [right, bottom] = view.toFloor(view.width, view.height);
    const lines = [];
    for (let x = Math.ceil(left / step) * step; x < right; x += step) lines.push([x, bottom, x, top]);
    for (let y = Math.ceil(bottom / step) * step; y < top; y += step) lines.push([left, y, right, y]);
    this.#lines(lines);
    this.#stroke("grid", 1);
  }

  #ruler() {
    const mm = this.#squareMm();
    const [x, y] = this.#view.toFloor(16, this.#view.height - 14);
    const tip = y + this.#px(4);
    this.#lines([[x, tip, x, y], [x, y, x + mm, y], [x + mm, y, x + mm, tip]]);
    this.#stroke("faint", 1.5);
    this.#label(mm < 1000 ? `${mm / 10} cm` : `${mm / 1000} m`, 22, this.#view.height - 20, "faint");
  }

  #swept({ path, body }) {
    const floor = this.#floor;
    const { x, y, scale, width, height } = this.#view;
    const key = [x, y, scale, width, height, devicePixelRatio, this.#colour.swept, JSON.stringify(body)].join();
    if (key !== floor.key || path !== floor.path) {
      Object.assign(floor, { key, path, done: 0 });
      this.#wipe(floor.pen);
    }
    floor.pen.fillStyle = this.#colour.swept;
    for (; floor.done < path.length; floor.done++) {
      const pose = path[floor.done];
      floor.pen.save();
      floor.pen.translate(pose.x, pose.y);
      floor.pen.rotate(radians(pose.heading));
      outline(floor.pen, body, 0);
      floor.pen.fill();
      floor.pen.restore();
    }
    this.#pen.resetTransform();
    this.#pen.drawImage(floor.pen.canvas, 0, 0);
    this.#view.aim(this.#pen);
  }

  // A letter for each cell: its seen quarters count up from "a", or from "A" if the rest are solid.
  #tiles(tiles) {
    const pen = this.#pen;
    for (const [colour, opacity, seen] of [["accent", 0.08, 1], ["faint", 0.6, 0]]) {
      pen.beginPath();
      for (const [x, y, letters] of tiles) {
        for (let cell = 0; cell < 64; cell++) {
          const code = letters.charCodeAt(cell);
          const [left, bottom] = [x + (cell & 7) * 64, y + (cell >> 3) * 64];
          if (seen && letters[cell] === "p") pen.rect(left, bottom, 64, 64);
          else if (seen || code < 97) {
            for (const quarter of [0, 1, 2, 3].filter((bit) => (((code - 1) >> bit) & 1) === seen)) {
              pen.rect(left + (quarter & 1) * 32, bottom + (quarter >> 1) * 32, 32, 32);
            }
          }
        }
      }
      this.#fill(colour, opacity);
    }
  }

  // The ellipse of each covariance, at three deviations.
  #doubts(doubts) {
    for (const [x, y, xx, xy, yy] of doubts) {
      const spread = Math.hypot((xx - yy) / 2, xy);
      const [long, short] = [spread, -spread].map((s) => 3 * Math.sqrt(Math.max((xx + yy) / 2 + s, 1)));
      this.#pen.beginPath();
      this.#pen.ellipse(x, y, long, short, Math.atan2(2 * xy, xx - yy) / 2, 0, 2 * Math.PI);
      this.#stroke("sonar", 1.5);
    }
  }

  #voyage({ particles, plan, goals }) {
    this.#pen.beginPath();
    for (const [x, y] of plan) this.#pen.lineTo(x, y);
    this.#stroke("area", 2, 5);
    const reach = this.#px(11) / 2;
    const nose = ([x, y, degrees]) => {
      const angle = radians(degrees * 1000);
      return [x, y, x + 2 * reach * Math.cos(angle), y + 2 * reach * Math.sin(angle)];
    };
    this.#lines(particles.map(nose));
    this.#stroke("ir", 1.25);
    this.#circles(particles, this.#px(3));
    this.#fill("ir");
    this.#circles(goals, this.#px(8));
    this.#fill("area", 0.25);
    this.#stroke("area", 2.5);
  }

  // On a known map the pose leaps when the robot changes its mind, and the origin is no start.
  #path(path, leaps) {
    this.#pen.beginPath();
    path.forEach(({ x, y }, i) => {
      const leapt = leaps && i && Math.hypot(x - path[i - 1].x, y - path[i - 1].y) > 150;
      this.#pen[leapt ? "moveTo" : "lineTo"](x, y);
    });
    this.#stroke("accent", 1.25);
    if (leaps) return;
    this.#circles([[0, 0]], this.#px(5));
    this.#fill("card");
    this.#stroke("accent", 2);
  }

  #zone([kind, x0, y0, x1, y1]) {
    const [colour, name] = kind === "area" ? ["area", "Clean"] : ["danger", "Keep out"];
    this.#pen.beginPath();
    this.#pen.rect(x0, y0, x1 - x0, y1 - y0);
    this.#fill(colour, kind === "area" ? 0.06 : 0.14);
    this.#stroke(colour, 1.5, 5);
    const [px, py] = this.#view.toScreen(Math.min(x0, x1), Math.max(y0, y1));
    if (Math.abs(x1 - x0) > this.#px(70)) this.#label(name, px + 7, py + 17, colour);
  }

  #map({ walls, corners, objects, dots }) {
    this.#circles(dots, this.#px(1.6));
    this.#fill("faint");
    this.#lines(walls);
    this.#stroke("ink", 4);
    this.#circles(corners, this.#px(4.5));
    this.#fill("card");
    this.#stroke("ink", 2.5);
    for (const [x, y, radius, confirmed] of objects) {
      this.#circles([[x, y]], Math.max(radius, this.#px(3)));
      this.#fill("object", confirmed ? 0.85 : 0.12);
      this.#stroke("object", 1.5, confirmed ? 0 : 2);
    }
  }

  #places(places) {
    for (const [kind, x, y] of places) {
      const [sign, colour] = PLACES[kind];
      this.#circles([[x, y]], this.#px(9));
      this.#fill("card");
      this.#stroke(colour, 1.5);
      const [px, py] = this.#view.toScreen(x, y);
      this.#label(sign, px, py + 4, colour, "center");
    }
  }

  #robot(pose, body, sensing) {
    const pen = this.#pen;
    const { length, width, holonomic, centre, sensors } = body;
    pen.save();
    pen.translate(pose.x, pose.y);
    pen.rotate(radians(pose.heading));
    outline(pen, body, width / 9);
    this.#fill("card", 0.92);
    this.#stroke("accent", 2);
    pen.beginPath();
    const wheels = holonomic ? [[1, 1], [1, -1], [-1, 1], [-1, -1]] : [[0, 1], [0, -1]];
    const inset = body.round && holonomic ? 0.75 : 1;
    for (const [ahead, left] of wheels) {
      const [x, y] = [ahead * inset * 0.27 - 0.12, left * inset * 0.39 - 0.055];
      pen.roundRect(x * length, y * width, length * 0.24, width * 0.11, width / 30);
    }
    this.#fill("faint");
    pen.beginPath();
    for (const [x, y] of [[0.26, 0], [-0.14, 0.18], [-0.05, 0], [-0.14, -0.18]]) {
      pen.lineTo(centre + x * length, y * width);
    }
    this.#fill("accent");
    sensors.forEach((sensor) => this.#sensor(sensor));
    if (sensing) pose.rays.forEach((ray) => this.#ray(ray));
    pen.restore();
  }

  #sensor([kind, x, y, mdeg]) {
    const [colour, radius] = [kind === "sonar" ? "sonar" : "ir", SENSOR_MM[kind]];
    this.#circles([[x, y]], radius);
    this.#fill(colour, kind === "lidar" ? 0.4 : 1);
    if (kind === "lidar") return;
    const [dx, dy] = [Math.cos, Math.sin].map((part) => 3 * radius * part(radians(mdeg)));
    this.#lines([[x, y, x + dx, y + dy]]);
    this.#stroke(colour, 1.5);
  }

  #ray([kind, x0, y0, x1, y1, hit]) {
    const pen = this.#pen;
    if (kind === "sonar") {
      pen.beginPath();
      const aim = Math.atan2(y1 - y0, x1 - x0);
      pen.arc(x0, y0, Math.hypot(x1 - x0, y1 - y0), aim - SONAR_HALF_RAD, aim + SONAR_HALF_RAD);
      this.#stroke("sonar", 1.5);
      pen.lineTo(x0, y0);
      this.#fill("sonar", 0.08);
      return;
    }
    this.#lines([[x0, y0, x1, y1]]);
    pen.globalAlpha = hit ? 0.85 : 0.3;
    this.#stroke("ir", 1.25, hit ? 0 : 3);
    this.#circles(hit ? [[x1, y1]] : [], this.#px(3.5));
    this.#fill("ir");
  }
}

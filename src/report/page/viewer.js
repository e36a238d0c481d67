// The map on the mesh. It is drawn in software, so that it needs no graphics driver.

const ALARM = "#d61e28";

class Scene {
  constructor(data) {
    const { mesh } = data;
    this.data = data;
    this.xyz = decode(mesh.xyz, Float32Array);
    this.corners = decode(mesh.corners, Int32Array);
    this.ids = decode(mesh.ids, Float64Array);
    this.palette = decode(mesh.palette, Uint8Array);
    this.values = Object.fromEntries(Object.entries(mesh.values).map(([name, text]) => [name, decode(text, Float32Array)]));
    this.views = [];
    this.picked = -1;
    this.report = html("p", { class: "picked" });
    this.reset();
  }

  reset() {
    this.rotation = Array.from(decode(this.data.mesh.view, Float32Array));
    const [low, high] = [[Infinity, Infinity, Infinity], [-Infinity, -Infinity, -Infinity]];
    this.xyz.forEach((value, i) => {
      low[i % 3] = Math.min(low[i % 3], value);
      high[i % 3] = Math.max(high[i % 3], value);
    });
    this.centre = low.map((value, i) => (value + high[i]) / 2);
    this.reach = [0, 1].map((row) =>
      low.reduce((sum, value, i) => sum + Math.abs(this.rotation[3 * row + i]) * (high[i] - value), 0) || 1);
    this.zoom = 1;
    this.draw();
  }

  // Turns the model about the screen's vertical (row 0) or horizontal (row 1) axis.
  turn(row, angle) {
    for (let i = 0; i < 3; i++) {
      const [along, out] = [this.rotation[3 * row + i], this.rotation[6 + i]];
      this.rotation[3 * row + i] = along * Math.cos(angle) + out * Math.sin(angle);
      this.rotation[6 + i] = out * Math.cos(angle) - along * Math.sin(angle);
    }
  }

  pick(vertex) {
    this.picked = vertex;
    const values = Object.entries(this.values).filter(([name]) => !/_p\d\d$/.test(name))
      .map(([name, field]) => `${name} ${number(field[vertex])}`);
    const place = [...this.xyz.subarray(3 * vertex, 3 * vertex + 3)].map((value) => number(value)).join(", ");
    const id = this.ids[vertex];
    this.report.replaceChildren(html("b", {}, id < 0 ? "No fatigue data" : `id ${id}`), ` at (${place})`,
      id < 0 ? "" : `: ${values.join(" · ")}`);
    this.draw();
  }

  show(id) {
    const vertex = this.ids.indexOf(id);
    if (vertex >= 0) this.pick(vertex);
    else this.report.replaceChildren(`id ${id} lies below the surface, or beside a worse point.`);
  }

  draw() {
    if (this.waiting) return;
    this.waiting = true;
    setTimeout(() => {
      this.waiting = false;
      this.views.forEach((view) => view.draw());
    });
  }
}

// Maps values to 0..1. Lives and Miner sums span decades, so their scales are logarithmic.
function makeScale(scene, names) {
  const kind = scene.data.kinds[names[0]];
  const known = names.map((name) => scene.data.summary.fields[name]).filter(Boolean);
  const [least, most] = known.length
    ? [Math.min(...known.map((f) => f.min ?? 1e30)), Math.max(...known.map((f) => f.max ?? 1e30))]
    : rangeOf(Array.from(scene.values[names[0]]), false);
  const limited = kind === "ratio" && !names[0].endsWith("_se");
  if (kind === "seconds" || /damage$/.test(names[0])) {
    const top = kind === "seconds" ? Math.max(least, 1e-30) : Math.max(most, 1e-30);
    const sign = kind === "seconds" ? -1 : 1;
    const place = (value) => Math.max(1 + (sign * Math.log10(value / top)) / 6, -1);
    return { limited, place, value: (at) => top * 10 ** (6 * sign * (at - 1)) };
  }
  const low = kind === "label" ? least : Math.min(least, 0);
  const span = Math.max(most, limited && most > 0.25 ? 1 : low + 1e-30) - low;
  return { limited, place: (value) => (value - low) / span, value: (at) => low + at * span };
}

class View {
  constructor(scene, width, height, field, peers = [field]) {
    Object.assign(this, { scene, width, height, field, peers });
    this.canvas = html("canvas", { width, height, role: "img", "aria-label": "The map on the mesh" });
    this.depth = new Float32Array(width * height);
    this.nearest = new Int32Array(width * height);
    this.placed = new Float32Array((scene.xyz.length / 3) * 4);
    this.colours = Array.from({ length: 256 }, (_, i) => {
      const at = (i / 256) * (scene.palette.length / 3 - 1);
      const stop = 3 * Math.floor(at);
      return [0, 1, 2].map((c) => scene.palette[stop + c] + (at % 1) * (scene.palette[stop + 3 + c] - scene.palette[stop + c]));
    });
    scene.views.push(this);
    this.listen();
  }

  get size() {
    const { reach, zoom } = this.scene;
    return 0.92 * zoom * Math.min((this.width - 120) / reach[0], this.height / reach[1]);
  }

  slide(right, down) {
    const { centre, rotation } = this.scene;
    for (let i = 0; i < 3; i++) centre[i] += (down * rotation[3 + i] - right * rotation[i]) / this.size;
  }

  listen() {
    const { canvas, scene } = this;
    const where = (event) => {
      const box = canvas.getBoundingClientRect();
      return [event.clientX - box.left, event.clientY - box.top].map((value) => (value * this.width) / box.width);
    };
    let [last, moved] = [null, 0];
    canvas.addEventListener("pointerdown", (event) => {
      [last, moved] = [where(event), 0];
      if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!last) return;
      const [right, down] = where(event).map((value, i) => value - last[i]);
      [last, moved] = [where(event), moved + Math.abs(right) + Math.abs(down)];
      if (event.shiftKey || event.buttons > 1) this.slide(right, down);
      else {
        scene.turn(0, right / 150);
        scene.turn(1, -down / 150);
      }
      scene.draw();
    });
    canvas.addEventListener("pointerup", (event) => {
      const [x, y] = where(event).map(Math.floor);
      if (moved < 4 && this.nearest[y * this.width + x] >= 0) scene.pick(this.nearest[y * this.width + x]);
      last = null;
    });
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const [x, y] = where(event);
      const offset = [x - (this.width - 120) / 2, y - this.height / 2];
      this.slide(-offset[0], -offset[1]);
      scene.zoom *= event.deltaY < 0 ? 1.2 : 1 / 1.2;
      this.slide(...offset);
      scene.draw();
    }, { passive: false });
  }

  project(scale) {
    const { xyz, rotation: r, centre, values } = this.scene;
    const { placed, size } = this;
    const field = values[this.field];
    for (let v = 0; v < field.length; v++) {
      const [x, y, z] = [xyz[3 * v] - centre[0], xyz[3 * v + 1] - centre[1], xyz[3 * v + 2] - centre[2]];
      placed[4 * v] = (this.width - 120) / 2 + size * (r[0] * x + r[1] * y + r[2] * z);
      placed[4 * v + 1] = this.height / 2 - size * (r[3] * x + r[4] * y + r[5] * z);
      placed[4 * v + 2] = size * (r[6] * x + r[7] * y + r[8] * z);
      placed[4 * v + 3] = scale.place(field[v]);
    }
  }

  triangle(pixels, i, j, k, limit) {
    const { placed: p, width, depth } = this;
    const [x0, y0, z0, s0] = [p[4 * i], p[4 * i + 1], p[4 * i + 2], p[4 * i + 3]];
    const [ux, uy, uz, us] = [p[4 * j] - x0, p[4 * j + 1] - y0, p[4 * j + 2] - z0, p[4 * j + 3] - s0];
    const [vx, vy, vz, vs] = [p[4 * k] - x0, p[4 * k + 1] - y0, p[4 * k + 2] - z0, p[4 * k + 3] - s0];
    const area = ux * vy - uy * vx;
    if (area === 0) return;
    const light = 0.55 + (0.45 * Math.abs(area)) / Math.sqrt(area ** 2 + (uy * vz - uz * vy) ** 2 + (uz * vx - ux * vz) ** 2);
    const contour = (1.3 * Math.sqrt((us * vy - vs * uy) ** 2 + (vs * ux - us * vx) ** 2)) / Math.abs(area);
    const right = Math.min(x0 + Math.max(0, ux, vx), width - 121);
    const bottom = Math.min(y0 + Math.max(0, uy, vy), this.height - 1);
    for (let y = Math.max(Math.ceil(y0 + Math.min(0, uy, vy)), 0); y <= bottom; y++) {
      for (let x = Math.max(Math.ceil(x0 + Math.min(0, ux, vx)), 0); x <= right; x++) {
        const a = ((x - x0) * vy - (y - y0) * vx) / area;
        const b = ((y - y0) * ux - (x - x0) * uy) / area;
        const z = z0 + a * uz + b * vz;
        const at = y * width + x;
        if (a < -1e-4 || b < -1e-4 || a + b > 1.0001 || z <= depth[at]) continue;
        depth[at] = z;
        const nearest = 1 - a - b >= Math.max(a, b) ? i : a > b ? j : k;
        this.nearest[at] = nearest;
        const value = Number.isNaN(us + vs) ? p[4 * nearest + 3] : s0 + a * us + b * vs;
        const colour = Math.abs(value - limit) < contour ? [255, 30, 40]
          : this.colours[Math.min(Math.max(Math.floor(256 * value), 0), 255)] || [205, 205, 205];
        for (let c = 0; c < 3; c++) pixels[4 * at + c] = light * colour[c];
      }
    }
  }

  legend(pen, scale) {
    const [left, bottom, tall] = [this.width - 108, this.height - 24, this.height - 64];
    for (let y = 0; y < tall; y++) {
      pen.fillStyle = `rgb(${this.colours[Math.floor((256 * y) / tall)]})`;
      pen.fillRect(left, bottom - y, 20, 1);
    }
    pen.font = "13px system-ui, sans-serif";
    pen.fillStyle = "#1e222c";
    const unit = { stress: this.scene.data.summary.stress_unit, seconds: "s" }[this.scene.data.kinds[this.field]];
    pen.fillText(unit || "", left, 24);
    const limit = scale.limited ? scale.place(1) : NaN;
    for (let at = 0; at <= 1; at += 0.25) {
      if (!(Math.abs(at - limit) < 0.05)) pen.fillText(number(scale.value(at), 3), left + 28, bottom - at * tall + 5);
    }
    if (!(limit >= 0 && limit <= 1.0001)) return;
    pen.fillStyle = ALARM;
    pen.fillRect(left - 4, bottom - limit * tall - 1, 28, 3);
    pen.fillText("D = 1", left + 28, bottom - limit * tall + 5);
  }

  draw() {
    const { scene, placed } = this;
    const pen = this.canvas.getContext("2d");
    const image = pen.createImageData(this.width, this.height);
    const scale = makeScale(scene, this.peers);
    const limit = scale.limited ? scale.place(1) : NaN;
    image.data.fill(255);
    this.depth.fill(-Infinity);
    this.nearest.fill(-1);
    this.project(scale);
    for (let t = 0, c = scene.corners; t < c.length; t += 3) this.triangle(image.data, c[t], c[t + 1], c[t + 2], limit);
    pen.putImageData(image, 0, 0);
    this.legend(pen, scale);
    if (scene.picked < 0) return;
    for (const [colour, width] of [["#fff", 5], [ALARM, 2]]) {
      Object.assign(pen, { strokeStyle: colour, lineWidth: width });
      pen.beginPath();
      pen.arc(placed[4 * scene.picked], placed[4 * scene.picked + 1], 13, 0, 2 * Math.PI);
      pen.stroke();
    }
  }
}

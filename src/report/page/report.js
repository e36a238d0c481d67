// The report's sections, in their order.

const data = JSON.parse(document.getElementById("data").textContent);
const { summary } = data;
const scene = data.mesh ? new Scene(data) : null;
const lead = summary.verdict?.field;
const section = (title, ...content) => html("section", {}, html("h2", {}, title), content);
const over = (name, value) => (data.kinds[name] === "ratio" && value > 1 ? "over" : "");

function verdict() {
  if (!summary.verdict) return null;
  const { passes, failing, points_over_1: above } = summary.verdict;
  const { fields, sweep } = summary;
  const scope = sweep ? (passes ? " in any case" : " in the worst case") : "";
  const headline = passes === null ? "No criterion was asked for"
    : passes ? `Pass: no crack is expected${scope}` : `Fail: a crack is expected${scope}`;
  const others = failing.filter((name) => name !== lead).map((name) => `${name} ${number(fields[name].max)}`);
  return html("div", { class: `verdict ${passes === null ? "" : passes ? "pass" : "fail"}` },
    html("strong", {}, headline),
    html("p", {}, `${lead} peaks at ${number(fields[lead].max)}, at id ${fields[lead].max_id}`,
      above ? `, and is above 1 at ${count(above)} of ${count(summary.points)} ${summary.at}.` : ".",
      others.length ? ` Also above 1: ${others.join(", ")}.` : "",
      fields.life ? ` The shortest life is ${number(fields.life.min)} s, at id ${fields.life.min_id}.` : ""),
    summary.warnings.length ? html("p", {}, `Read the ${summary.warnings.length > 1 ? "warnings" : "warning"} below before relying on this.`) : null,
    sweep?.failed ? html("p", {}, `${sweep.failed} cases failed to run and are not counted.`) : null);
}

function hotSpots() {
  if (!summary.hot_spots) return null;
  const names = Object.keys(data.kinds).filter((name) => data.kinds[name] !== "direction" &&
    (!name.startsWith("mc_") || name === `mc_${lead}`) && (!name.endsWith("_case") || name === `${lead}_case`));
  const text = (name, value) => (value === null && data.kinds[name] !== "seconds" ? "" : number(value, data.kinds[name] === "label" ? 8 : 4));
  const columns = names.map((name) => [name, (spot) => text(name, spot[name]), (spot) => over(name, spot[name])]);
  if (summary.hot_spots[0].position) columns.push(["position", (spot) => spot.position.map((v) => number(v)).join(", ")]);
  return section("Hot spots",
    table([["id", (spot) => spot.id], ...columns], summary.hot_spots, scene && ((spot) => scene.show(spot.id))),
    faint(`Stresses are in ${summary.stress_unit}.`, summary.fields.life ? " Life is in seconds." : "",
      scene ? " Click a row to find it on the map." : ""));
}

function warnings() {
  if (!summary.warnings.length) return null;
  return section("Warnings", html("ul", { class: "warnings" }, summary.warnings.map((text) => html("li", {}, text))));
}

function map() {
  if (!scene) return null;
  const view = new View(scene, 1100, 560, lead);
  const choose = (event) => {
    Object.assign(view, { field: event.target.value, peers: [event.target.value] });
    scene.draw();
  };
  const flip = () => {
    scene.turn(1, Math.PI);
    scene.draw();
  };
  const options = Object.keys(scene.values).map((name) => html("option", name === lead ? { selected: "" } : {}, name));
  scene.show(summary.hot_spots[0].id);
  return section(summary.sweep ? "Envelope of the cases" : "Map",
    html("div", { class: "tools" }, html("select", { change: choose, "aria-label": "Field" }, options),
      html("button", { click: flip }, "Other side"), html("button", { click: () => scene.reset() }, "Reset view"),
      html("span", { class: "faint" }, "Drag to rotate, shift-drag to move, scroll to zoom, click to pick. Grey has no result.")),
    view.canvas, scene.report,
    data.mesh.coarsened ? faint("The surface is coarsened for this page; each vertex shows the worst of the points near it.") : null);
}

function density({ id, field, edges, density: heights, spectral, mean }) {
  const points = [[edges[0], 0], ...heights.flatMap((h, i) => [[edges[i], h], [edges[i + 1], h]]), [edges.at(-1), 0]];
  const [low, high] = [Math.min(edges[0], spectral), Math.max(edges.at(-1), spectral)];
  return html("div", {}, html("h3", {}, `Density of ${field} at id ${id}`), plot({
    series: [{ points, style: "area" }], xLabel: "D of one history", yLabel: "probability density",
    marks: [{ x: mean, label: "mean" }, { x: spectral, label: "spectral" }].sort((a, b) => a.x - b.x)
      .map((mark, i) => ({ ...mark, anchor: i ? "start" : "end" })),
    xRange: [low - 0.08 * (high - low), high + 0.08 * (high - low)],
  }));
}

function validation() {
  const v = summary.validation;
  if (!v) return null;
  const peers = [lead, `mc_${lead}`];
  const maps = scene && data.scatter ? peers.map((name, i) =>
    html("div", {}, html("h3", {}, i ? "Time domain" : "Spectral"), new View(scene, 540, 330, name, peers).canvas)) : null;
  const top = Math.max(...(data.scatter || []).flat());
  const scatter = data.scatter && html("div", {}, html("h3", {}, `${lead} at each point`), plot({
    series: [{ points: data.scatter, style: "dots" }, { name: "equal", points: [[0, 0], [top, top]], style: "dashes" }],
    xLabel: "time domain", yLabel: "spectral",
  }));
  const error = ({ relative_error: e }) => (e.points ? `${percent(e.min)} to ${percent(e.max)}` : "");
  return section("Spectral against time domain",
    table([["field", ([name]) => name, asText], ["spectral peak", ([, f]) => number(f.spectral_peak)],
      ["time peak", ([, f]) => `${number(f.time_peak)} ± ${number(f.time_peak_se, 2)}`],
      ["same point", ([, f]) => (f.same_point ? "yes" : "no")], ["mean difference", ([, f]) => number(f.mean_difference, 3)],
      ["largest", ([, f]) => number(f.largest_difference, 3)], ["spectral error", ([, f]) => error(f)]], Object.entries(v.fields)),
    faint(`${count(v.histories)} histories at ${count(v.points)} points took ${number(v.time_s, 3)} s; the spectral map took `,
      `${number(v.spectral_s, 3)} s. The error is over points above a tenth of the peak; positive is conservative.`),
    html("div", { class: "pair" }, maps, scatter, v.densities.map(density)));
}

function sweep() {
  const s = summary.sweep;
  if (!s) return null;
  const effect = ({ key, levels, range }) => html("div", {}, html("h3", {}, `${key}: range ${number(range, 3)}`),
    bars(levels.slice(0, 12).map(({ level, mean }) => [level, mean ?? 0]), number));
  const peakStyle = (c) => (c.peak > 1 && s.field !== "von_mises_rms" ? "over" : "");
  return [
    section("Ranking",
      table([["rank", (c) => c.rank], ["case", (c) => c.case], [`peak ${s.field}`, (c) => number(c.peak), peakStyle],
        ["values", (c) => c.label, asText]], s.ranking.filter((c, i) => i < 10 || i >= s.ranking.length - 10)),
      faint(`${count(s.cases)} cases, best first; cases.csv lists them all.`),
      s.failed ? [html("h3", {}, `${s.failed} cases failed`), table([["case", (c) => c.case], ["reason", (c) => c.error, asText]], s.failures)] : null),
    section("Effects", faint(`The mean peak of ${s.field} at each level of a factor; the strongest factor comes first.`),
      html("div", { class: "pair" }, s.effects.map(effect))),
  ];
}

function spectra(event) {
  const marks = summary.modes.map((mode) => ({ x: mode.frequency, label: String(mode.number) }));
  const band = [...event.loads, ...event.spots].flatMap(({ curve }) => curve.map(([frequency]) => frequency));
  const [lowest, highest] = rangeOf(band, true, 4);
  const from = marks.length ? Math.max(lowest, Math.min(marks[0].x, highest) / 20) : lowest;
  const axes = { marks, xLabel: "frequency, Hz", logarithmic: true, xRange: [from, highest] };
  const loads = [...new Set(event.loads.map((load) => load.unit))].map((unit) =>
    html("div", {}, html("h3", {}, marks.length ? "Load, with the modes" : "Load"), plot({
      ...axes, yLabel: unit,
      series: event.loads.filter((load) => load.unit === unit).map((load) => ({ name: load.input, points: load.curve })),
    })));
  const stress = html("div", {}, html("h3", {}, "Von Mises stress at the hot spots"), plot({
    ...axes, yLabel: `${summary.stress_unit}²/Hz`, series: event.spots.map((spot) => ({ name: `id ${spot.id}`, points: spot.curve })),
  }));
  const drivers = (spot) => summary.modes.map((mode, j) => [mode, spot.shares[j]]).filter(([, share]) => share > 0.005)
    .sort((a, b) => b[1] - a[1]).slice(0, 4)
    .map(([mode, share]) => `mode ${mode.number} (${number(mode.frequency)} Hz) ${percent(share)}`).join(", ");
  return section(data.events.length > 1 ? `Spectra: ${event.name}` : "Spectra", html("div", { class: "pair" }, loads, stress),
    event.spots[0].shares.length
      ? table([["id", (spot) => spot.id], ["modes that drive it, by share of the variance", drivers, asText]], event.spots) : null);
}

function inputs() {
  const modes = summary.modes || [];
  const mass = summary.effective_mass;
  const modeColumns = [["mode", (m) => m.number], ["Hz", (m) => number(m.frequency, 6)], ["damping", (m) => `${number(100 * m.damping, 3)}%`]];
  if (modes[0]?.loss_factor !== undefined) modeColumns.push(["loss factor", (m) => number(m.loss_factor)]);
  if (mass) [..."xyz"].forEach((axis, i) => modeColumns.push([`effective mass ${axis}`, (m) => number(m.effective_mass[i], 3)]));
  const captured = mass && Object.entries(mass).map(([axis, m]) => `${axis} ${percent(m.fraction) || number(m.captured)}`);
  const job = Object.entries(summary.job).map(([key, value]) => [key, JSON.stringify(value).replace(/"(\w[\w.]*)":/g, "$1: ").replaceAll(",", ", ")]);
  return section("Inputs and options",
    (summary.loads || []).map((load) => html("p", {}, load.event === "load" ? "" : `${load.event}: `,
      `${load.input}, ${number(load.rms)} ${load.rms_unit} for ${number(load.duration)} s`)),
    (summary.sn_curves || []).map((c) => html("p", {},
      `S-N curve of ${c.material}: an amplitude of ${number(c.amplitude)} ${summary.stress_unit} lasts ${number(c.cycles)} cycles, k = ${number(c.k)}`)),
    captured ? html("p", {}, `Effective mass captured: ${captured.join(", ")}`) : null,
    summary.notes.map((note) => faint(note)),
    table([["key", ([key]) => key], ["as resolved", ([, text]) => (text.length > 1500 ? `${text.slice(0, 1500)}…` : text), asText]], job),
    modes.length ? html("details", modes.length <= 16 ? { open: "" } : {}, html("summary", {}, `${modes.length} modes`), table(modeColumns, modes)) : null);
}

document.title = `${summary.job.title ?? data.name}: vibmap report`;
document.body.append(html("main", {},
  html("h1", {}, String(summary.job.title ?? data.name)),
  faint(`vibmap ${summary.version} ${summary.command}, on ${summary.backend} (${summary.device})`),
  verdict(), sweep(), hotSpots(), warnings(), map(), validation(), data.events.map(spectra), inputs()));

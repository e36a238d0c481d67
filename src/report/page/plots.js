// Plots, as SVG.

const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

function makeAxis(low, high, logarithmic, from, to) {
  if (!(high > low)) [low, high] = logarithmic ? [low / 2 || 1, low * 2 || 10] : [low - 0.5, low + 0.5];
  const warp = logarithmic ? Math.log10 : (value) => value;
  const ticks = [];
  if (logarithmic && high / low > 8) {
    const steps = high / low > 2000 ? [1] : [1, 2, 5];
    for (let power = Math.floor(warp(low)); power <= warp(high); power++) {
      ticks.push(...steps.map((step) => step * 10 ** power));
    }
  } else {
    const unit = 10 ** Math.floor(Math.log10((high - low) / 5));
    const step = unit * [1, 2, 5, 10].find((factor) => (high - low) / (factor * unit) <= 7);
    for (let i = Math.ceil(low / step); i * step <= high; i++) ticks.push(i * step);
  }
  const clamp = (value) => Math.min(Math.max(value, low), high);
  return {
    low, high,
    ticks: ticks.filter((tick) => tick >= low && tick <= high),
    at: (value) => from + ((to - from) * (warp(clamp(value)) - warp(low))) / (warp(high) - warp(low)),
  };
}

// Logarithmic axes leave out zeros, and span at most `decades`.
function rangeOf(values, logarithmic, decades) {
  const kept = values.filter((value) => Number.isFinite(value) && (!logarithmic || value > 0));
  if (!kept.length) return logarithmic ? [1, 10] : [0, 1];
  const high = kept.reduce((a, b) => Math.max(a, b));
  const low = kept.reduce((a, b) => Math.min(a, b));
  return logarithmic ? [Math.max(low, high / 10 ** decades), high] : [low, high];
}

// A series is {name, points, style: "line" | "area" | "dots" | "dashes"}; a mark is {x, label, anchor}.
function plot({ series, marks = [], xLabel, yLabel, logarithmic = false, xRange, yRange }) {
  const [width, height, left, bottom] = [540, 310, 66, 266];
  const all = series.flatMap((one) => one.points);
  const [yLow, yHigh] = yRange || rangeOf(all.map((p) => p[1]), logarithmic, 7);
  const x = makeAxis(...(xRange || rangeOf(all.map((p) => p[0]), logarithmic, 4)), logarithmic, left, width - 16);
  const y = logarithmic ? makeAxis(yLow / 2, yHigh * 2, true, bottom, 22)
    : makeAxis(Math.min(yLow, 0), yHigh * 1.05, false, bottom, 22);
  const line = (x1, y1, x2, y2, more) => svg("line", { x1, y1, x2, y2, stroke: "#e4e7ed", ...more });
  const label = (px, py, anchor, text, more) => svg("text", { x: px, y: py, "text-anchor": anchor, ...more }, text);
  const parts = [
    x.ticks.map((t) => [line(x.at(t), 22, x.at(t), bottom), label(x.at(t), bottom + 16, "middle", number(t))]),
    y.ticks.map((t) => [line(left, y.at(t), width - 16, y.at(t)), label(left - 6, y.at(t) + 4, "end", number(t))]),
    label((left + width) / 2, height - 6, "middle", xLabel),
    label(0, 0, "middle", yLabel, { transform: `translate(12 ${bottom / 2}) rotate(-90)` }),
  ];
  let lastLabel = -Infinity;
  for (const mark of marks.filter((m) => m.x >= x.low && m.x <= x.high).sort((a, b) => a.x - b.x)) {
    parts.push(line(x.at(mark.x), 20, x.at(mark.x), bottom, { stroke: "#8b93a3", "stroke-dasharray": "3 3" }));
    if (!mark.anchor && x.at(mark.x) - lastLabel < 4 + 8 * mark.label.length) continue;
    lastLabel = x.at(mark.x);
    parts.push(label(lastLabel, 15, mark.anchor || "middle", mark.label));
  }
  series.forEach(({ points, style = "line" }, i) => {
    const colour = COLOURS[i % COLOURS.length];
    const placed = points.map(([px, py]) => [x.at(px).toFixed(1), y.at(py).toFixed(1)]);
    parts.push(style === "dots"
      ? placed.map(([cx, cy]) => svg("circle", { cx, cy, r: 2.2, fill: colour, opacity: 0.5 }))
      : svg("polyline", {
        points: placed.join(" "), stroke: colour, "stroke-width": 1.8, "stroke-linejoin": "round",
        fill: style === "area" ? `${colour}33` : "none", "stroke-dasharray": style === "dashes" ? "6 4" : "none",
      }));
  });
  const keys = series.map(({ name }, i) =>
    name ? html("span", { class: "key" }, html("i", { style: `background:${COLOURS[i % COLOURS.length]}` }), name) : null);
  return html("div", {},
    svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${yLabel} against ${xLabel}` }, parts), keys);
}

// A bar is [label, value].
function bars(rows, format) {
  const most = Math.max(...rows.map(([, value]) => value), 1e-300);
  return svg("svg", { viewBox: `0 0 540 ${22 * rows.length + 4}`, role: "img" }, rows.map(([label, value], i) => {
    const width = (290 * Math.max(value, 0)) / most;
    return [
      svg("text", { x: 175, y: 22 * i + 16, "text-anchor": "end" }, label.length > 26 ? `…${label.slice(-25)}` : label),
      svg("rect", { x: 182, y: 22 * i + 4, width, height: 15, fill: COLOURS[0] }),
      svg("text", { x: 188 + width, y: 22 * i + 16 }, format(value)),
    ];
  }));
}

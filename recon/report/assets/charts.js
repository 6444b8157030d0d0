// Draws the charts of recon/report/charts.py with plotly.
"use strict";

const store = JSON.parse(document.getElementById("store").textContent);
// By its number, each design's summary and detail.
const templates = new Map(
  [...document.querySelectorAll("template")].map((one) => [Number(one.dataset.design), one]),
);
const pageStyle = getComputedStyle(document.documentElement);
const [INK, MUTED, RULE] = ["--ink", "--muted", "--rule"].map((name) =>
  pageStyle.getPropertyValue(name),
);

// Plotly reads tags, entities and $formulas$ in its labels, so text has to be escaped.
function plain(text) {
  return text.replace(/[&<>$]/g, (sign) => `&#${sign.charCodeAt(0)};`).replaceAll("\n", "<br>");
}

function shortened(text, most) {
  const half = Math.floor(most / 2);
  return text.length <= most ? text : `${text.slice(0, half - 1)}…${text.slice(-half)}`;
}

function tipsOf(layer, xs, ys, chart) {
  if (layer.designs) return layer.designs.map((design) => templates.get(design).dataset.summary);
  if (layer.tips) return layer.tips;
  const line = ({ title, names, whole }, value) => {
    const digits = whole ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 5 };
    return names[value] ?? `${title}: ${value?.toLocaleString("en", digits)}`;
  };
  return xs.map((x, k) =>
    [layer.name, line(store[chart.x], x), line(store[chart.y], ys[k])].filter(Boolean).join("\n"),
  );
}

function traceOf(layer, chart) {
  const [x, y] = [store[layer.x], store[layer.y]];
  const { colour: color, size, opacity } = layer;
  const trace = { type: "scatter", x, y, opacity, hoverinfo: "skip" };
  const tips = () => ({ hoverinfo: "text", hovertext: tipsOf(layer, x, y, chart).map(plain) });
  switch (layer.kind) {
    case "area": {
      const line = layer.tiled
        ? { color, width: 0.5 }
        : { color: "white", width: chart.map ? 0.5 : 0 };
      return { ...trace, mode: "lines", fill: "toself", fillcolor: color, line };
    }
    case "line": {
      const line = { color, width: size, dash: layer.dash, simplify: false };
      // Where points have tooltips, a line must not show its own in their place.
      const quiet = chart.map || chart.layers.some((other) => other.designs || other.tips);
      return { ...trace, ...(quiet ? {} : tips()), mode: "lines", line };
    }
    case "bars": {
      const marker = { color, line: { color: "white", width: 1 } };
      return { ...trace, ...tips(), type: "bar", orientation: "h", width: 0.65, marker };
    }
    default: {
      const marker = { color, size, symbol: layer.marker, opacity: 1, line: { width: 0 } };
      const customdata = layer.designs;
      return { ...trace, ...tips(), mode: "markers", marker, customdata, cliponaxis: chart.map };
    }
  }
}

function ringOf(chart, design) {
  const ring = { type: "scatter", mode: "markers", x: [], y: [], hoverinfo: "skip" };
  for (const layer of chart.layers) {
    const place = layer.designs?.indexOf(design) ?? -1;
    if (place >= 0) [ring.x, ring.y] = [[store[layer.x][place]], [store[layer.y][place]]];
  }
  const marker = { symbol: "circle-open", size: 15, color: INK, line: { width: 2 } };
  return { ...ring, marker, cliponaxis: false };
}

function axisOf(chart, side, widthPx) {
  const { title, limits, from_zero, whole, names } = store[chart[side]];
  const axis = {
    title: { text: plain(title), standoff: 8, font: { size: 12 } },
    type: "linear",
    rangemode: from_zero ? "tozero" : "normal",
    gridcolor: RULE,
    linecolor: MUTED,
    showline: !chart.map,
    zeroline: false,
    automargin: !chart.map,
    separatethousands: true,
    exponentformat: "none",
    nticks: side === "x" ? Math.max(Math.round(widthPx / 60), 5) : 7,
  };
  if (chart.map && side === "x") axis.ticklabelstandoff = 5;
  if (limits) axis.range = [...limits];
  if (chart.map && limits[1] - limits[0] >= 180) axis.dtick = side === "x" ? 60 : 30;
  if (whole) {
    const values = chart.layers.flatMap((layer) => store[layer[side]]).filter(Number.isFinite);
    const least = values.reduce((a, b) => Math.min(a, b), from_zero ? 0 : Infinity);
    if (values.every((value) => value - least < 6)) axis.dtick = 1;
  }
  if (names.length) {
    axis.tickvals = names.map((_, place) => place);
    axis.ticktext = names.map((name) => plain(shortened(name, Math.max(widthPx / 16, 16))));
    Object.assign(axis, { showgrid: false, showline: false, ticklabelstandoff: 6 });
  }
  return axis;
}

// Draws a chart into its element, or draws it anew. The design, if any, gets a ring.
async function drawChart(element, design) {
  const chart = store[element.dataset.chart];
  const { clientWidth: width, clientHeight: height } = element;
  const layout = {
    width,
    height,
    // The style sheet allows for these margins in the height of a map.
    margin: { l: 52, r: 12, t: 8, b: 44 },
    font: { family: pageStyle.fontFamily, size: 12, color: MUTED },
    paper_bgcolor: "white",
    plot_bgcolor: chart.map ? "#f8fafc" : "white",
    xaxis: axisOf(chart, "x", width),
    yaxis: axisOf(chart, "y", width),
    showlegend: false,
    barmode: "relative",
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", bordercolor: MUTED, font: { color: INK }, align: "left" },
    // A finger that drags across a chart means to scroll.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    uirevision: "kept",
  };
  const traces = [...chart.layers.map((layer) => traceOf(layer, chart)), ringOf(chart, design)];
  await Plotly.react(element, traces, layout, { displayModeBar: false, showTips: false });
  // With these the style sheet can scale a chart to the paper.
  element.style.setProperty("--shape", width / height);
  for (const picture of element.querySelectorAll(".main-svg")) {
    picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
  }
}

function showsDesigns(element) {
  return store[element.dataset.chart].layers.some((layer) => layer.designs);
}

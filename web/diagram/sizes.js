// The diagram's nodes and arcs, by layer and by stage of the build.

import { el, svg } from "../shared/dom.js";
import { capital, grouped, stageName, unitOf } from "../shared/wording.js";

const HEIGHT_PX = 440;
const [LEAST_ROW_PX, MOST_ROW_PX] = [17, 40];

/** A table whose middle column is a bar for arcs with one for nodes over it. */
function chart(rows, heading, centred) {
  const most = Math.max(...rows.flatMap(({ nodes, arcs }) => [nodes, arcs]), 1);
  const height = Math.min(Math.max(HEIGHT_PX / rows.length, LEAST_ROW_PX), MOST_ROW_PX);
  const bar = (name, size, inset) => {
    const width = size && Math.max((100 * size) / most, 1);
    const x = centred ? (100 - width) / 2 : 0;
    return svg("rect", {
      class: name,
      x: `${x}%`,
      width: `${width}%`,
      y: `${inset}%`,
      height: `${100 - 2 * inset}%`,
      rx: 2,
    });
  };
  const row = ({ name, nodes, arcs }) =>
    el(
      "tr",
      {},
      el("th", { scope: "row" }, name),
      el(
        "td",
        { class: "bars" },
        svg(
          "svg",
          { height, "aria-hidden": "true" },
          bar("arcs", arcs, 6),
          bar("nodes", nodes, 30),
        ),
      ),
      el("td", {}, grouped(nodes)),
      el("td", {}, grouped(arcs)),
    );
  const key = (name) => el("th", { scope: "col", class: `key ${name}` }, capital(name));
  const head = el(
    "tr",
    {},
    el("th", { scope: "col" }, heading),
    el("td"),
    key("nodes"),
    key("arcs"),
  );
  return el("table", { class: "chart" }, el("thead", {}, head), el("tbody", {}, rows.map(row)));
}

function layerNames(info) {
  const { form, layers, ngram } = info;
  if (form === "folded") return ["Start", `Every ${unitOf(info)}`, "End"];
  const inner = layers
    .slice(1, -1)
    .map((_, index) => `${capital(unitOf(info))} ${ngram + index + 1}`);
  return ["Start", ...inner, "End"];
}

function captions(info) {
  const unit = unitOf(info);
  const start = `An arc from the start chooses the first ${info.ngram} ${unit}s.`;
  if (info.form === "folded") {
    return [
      `${start} This diagram is folded: one layer loops back on itself and chooses every later ${unit}.`,
      "The folded form is built in one step, straight from the corpus.",
    ];
  }
  return [
    `${start} Each layer after that chooses one more.`,
    `Take the runs of ${info.max_copy + 1} ${unit}s that link up, and remove the copied ones. ` +
      "Each intersection then applies the allowed runs one step further along.",
  ];
}

export function sizeFigures(info) {
  const names = layerNames(info);
  const layers = info.layers.map((layer, index) => ({ ...layer, name: names[index] }));
  const stages = info.stages.map((stage) => ({ ...stage, name: stageName(stage.name) }));
  const [byLayer, byStage] = captions(info);
  const figure = (title, caption, table) =>
    el(
      "figure",
      {},
      el("figcaption", {}, el("h2", {}, title), el("p", { class: "hint" }, caption)),
      table,
    );
  return [
    figure("Size by layer", byLayer, chart(layers, "Layer", true)),
    stages.length > 0 && figure("Size by stage", byStage, chart(stages, "Stage", false)),
    el(
      "p",
      { class: "hint" },
      `These are the sizes as built, before any steering: length ${info.length}, ` +
        `overlap ${info.ngram} and copy limit ${info.max_copy}.`,
    ),
  ];
}

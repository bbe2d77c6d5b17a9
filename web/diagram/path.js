// A phrase's path as a line that wraps like text, with the branches not taken hanging from it.

import { el, svg } from "../shared/dom.js";
import { grouped, percent } from "../shared/wording.js";

const WORD_PX = 22;
const BRANCH_PX = 15;
const MORE_PX = 11.5;
const BRANCHES = 4;
const LINE_Y = 34;
const FIRST_BRANCH_Y = 26;
const BRANCH_STEP = 20;
const BRANCH_X = 24;
const ROW_GAP = 34;
const MARGIN = 6;
const LONGEST_WORD = 20;

const ruler = new OffscreenCanvas(1, 1).getContext("2d");
const thickness = (probability) => 0.75 + 3.75 * probability;

function shortened(word) {
  const letters = [...word];
  return letters.length > LONGEST_WORD ? `${letters.slice(0, LONGEST_WORD - 1).join("")}…` : word;
}

function cellOf(fork, word, family) {
  const branches = fork.others
    .slice(0, BRANCHES)
    .map((other) => ({ ...other, label: shortened(other.written), size: BRANCH_PX }));
  const unseen = fork.choices - 1 - branches.length;
  // The isolate keeps these two words in order in a right-to-left picture.
  const more = `\u2066${grouped(unseen)} more\u2069`;
  if (unseen > 0) branches.push({ label: more, size: MORE_PX, probability: 0 });
  const measure = (text, size) => {
    ruler.font = `${size}px ${family}`;
    return ruler.measureText(text).width * 1.06;
  };
  const label = shortened(word);
  const width = Math.max(
    measure(label, WORD_PX) + 22,
    ...branches.map((branch) => BRANCH_X + measure(branch.label, branch.size) + 18),
  );
  return { fork, label, branches, width };
}

function wrap(cells, width) {
  const rows = [];
  let used = Infinity;
  for (const cell of cells) {
    if (used + cell.width > width) {
      rows.push([]);
      used = 0;
    }
    rows.at(-1).push(cell);
    used += cell.width;
  }
  return rows;
}

/** `way` is 1 where the text runs left to right and -1 otherwise. */
function drawCell({ fork, label, branches }, width, way) {
  const branch = ({ label, size, word, probability }, index) => {
    const y = FIRST_BRANCH_Y + index * BRANCH_STEP;
    const curve = `M0 0V${y - 14}q0 14 ${way * 14} 14H${way * (BRANCH_X - 5)}`;
    const text = svg("text", { x: way * BRANCH_X, y: y + 4, "font-size": size }, label);
    return svg(
      "g",
      { class: word === undefined ? "branch unseen-branches" : "branch" },
      word !== undefined && svg("title", {}, `${word}: ${percent(probability)}`),
      svg("path", { d: curve, "stroke-width": thickness(probability) }),
      text,
    );
  };
  return [
    branches.map(branch),
    svg(
      "g",
      { class: "taken" },
      svg("title", {}, `${fork.word}: ${percent(fork.probability)}`),
      svg("path", { d: `M0 0H${way * width}`, "stroke-width": thickness(fork.probability) }),
      svg("text", { x: way * 11, y: -11, "font-size": WORD_PX }, label),
    ),
  ];
}

export function pathPicture({ phrase, forks }, container) {
  const { fontFamily, paddingLeft } = getComputedStyle(container);
  const width = container.clientWidth - 2 * parseFloat(paddingLeft);
  const inner = width - 2 * MARGIN;
  const way = el("p", { dir: "auto" }, phrase.text).matches(":dir(rtl)") ? -1 : 1;

  const cells = forks.map((fork, index) => cellOf(fork, phrase.pieces[index][1], fontFamily));
  const rows = wrap(cells, inner);
  const [lines, nodes] = [[], []];
  const across = (x) => (way > 0 ? MARGIN + x : width - MARGIN - x);
  let y = LINE_Y;
  for (const row of rows) {
    const last = row === rows.at(-1);
    const spare = last ? 0 : (inner - row.reduce((sum, cell) => sum + cell.width, 0)) / row.length;
    let x = 0;
    for (const cell of row) {
      const transform = `translate(${across(x)} ${y})`;
      lines.push(svg("g", { transform }, drawCell(cell, cell.width + spare, way)));
      nodes.push(svg("circle", { cx: across(x), cy: y, r: cell.branches.length ? 4.5 : 3 }));
      x += cell.width + spare;
    }
    if (last) nodes.push(svg("circle", { class: "end", cx: across(x), cy: y, r: 5 }));
    y += Math.max(...row.map(({ branches }) => branches.length)) * BRANCH_STEP + ROW_GAP + LINE_Y;
  }
  const height = y - LINE_Y - ROW_GAP / 2;
  return svg(
    "svg",
    {
      class: "path",
      direction: way < 0 ? "rtl" : "ltr",
      viewBox: `0 0 ${width} ${height}`,
      role: "group",
      "aria-label": `The path of: ${phrase.text}`,
    },
    lines,
    nodes,
  );
}

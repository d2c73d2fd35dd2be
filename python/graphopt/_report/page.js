// Names are only ever read and written as text.
"use strict";

const MOST_NEIGHBOURS_LISTED = 8;
const ZOOM_THAT_SHOWS_ALL_NAMES = 3;

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const [cutoff, shown, zoom, find, tip] = ["cutoff", "shown", "zoom", "find", "tip"].map((id) =>
  document.getElementById(id),
);
const panels = document.querySelector(".panels");
const edges = all(".edge");
const marks = all("[data-node]");
const names = new Map(all(".name").map((name) => [name.dataset.node, name.textContent]));
const signed = (edge) => (edge.dataset.weight > 0 ? "+" : "") + Number(edge.dataset.weight).toPrecision(3);
const isShown = (edge) => !edge.classList.contains("cut");
let kept = new Set();

function light(nodes) {
  const reached = new Set(nodes);
  for (const edge of edges) {
    const { source, target } = edge.dataset;
    const isLit = isShown(edge) && (nodes.has(source) || nodes.has(target));
    edge.classList.toggle("lit", isLit);
    if (isLit) reached.add(source).add(target);
  }
  for (const mark of marks) mark.classList.toggle("lit", reached.has(mark.dataset.node));
  panels.classList.toggle("focused", nodes.size > 0);
}

function applyCutoff() {
  // The slider's own end is rounded, and must keep the strongest edge.
  const least = cutoff.valueAsNumber * (1 - 1e-5);
  for (const edge of edges) edge.classList.toggle("cut", Math.abs(edge.dataset.weight) < least);
  const counts = [edges.filter(isShown).length, edges.length].map((n) => n.toLocaleString("en"));
  shown.textContent = `${cutoff.valueAsNumber.toFixed(3)}: ${counts[0]} of ${counts[1]} edges`;
  light(kept);
}

function describe(element) {
  const { node, source, target } = element.dataset;
  const picture = element.closest("svg");
  if (node === undefined) {
    const link = picture.classList.contains("directed") ? "\u2192" : "\u2013";
    return `${names.get(source)} ${link} ${names.get(target)}\n${signed(element)}`;
  }
  const own = all(`[data-source="${node}"], [data-target="${node}"]`, picture).filter(isShown).reverse();
  const lines = own.slice(0, MOST_NEIGHBOURS_LISTED).map((edge) => {
    const other = edge.dataset.source === node ? edge.dataset.target : edge.dataset.source;
    return `${signed(edge)} ${names.get(other)}`;
  });
  if (own.length > lines.length) lines.push(`and ${own.length - lines.length} more`);
  return [names.get(node), ...lines].join("\n");
}

function point(event) {
  const element = event.target.closest(".node, .edge");
  const node = element?.dataset.node;
  light(node === undefined ? kept : new Set([node]));
  tip.hidden = element === null;
  if (element === null) return;
  tip.textContent = describe(element);
  tip.style.left = `${Math.max(Math.min(event.clientX + 18, innerWidth - tip.offsetWidth - 20), 0)}px`;
  tip.style.top = `${Math.max(Math.min(event.clientY + 18, innerHeight - tip.offsetHeight - 4), 0)}px`;
}

function applyZoom() {
  const frames = all(".frame");
  const middles = frames.map((frame) => [
    (frame.scrollLeft + frame.clientWidth / 2) / frame.scrollWidth,
    (frame.scrollTop + frame.clientHeight / 2) / frame.scrollHeight,
  ]);
  panels.style.setProperty("--zoom", zoom.value);
  panels.classList.toggle("close", zoom.valueAsNumber >= ZOOM_THAT_SHOWS_ALL_NAMES);
  frames.forEach((frame, k) =>
    frame.scrollTo(
      middles[k][0] * frame.scrollWidth - frame.clientWidth / 2,
      middles[k][1] * frame.scrollHeight - frame.clientHeight / 2,
    ),
  );
}

function applySearch() {
  const wanted = find.value.trim().toLowerCase();
  const matches = (name) => wanted !== "" && name.toLowerCase().includes(wanted);
  kept = new Set([...names.keys()].filter((node) => matches(names.get(node))));
  light(kept);
}

function sortBy(head) {
  const isNumber = head.classList.contains("number");
  const before = head.getAttribute("aria-sort");
  const ascends = before === null ? !isNumber : before === "descending";
  const body = head.closest("table").tBodies[0];
  const collator = new Intl.Collator(undefined, { numeric: true });
  const compare = isNumber ? (a, b) => a - b : collator.compare;
  const rows = [...body.rows].map((row) => [row.cells[head.cellIndex].textContent, row]);
  // Empty cells go last.
  rows.sort(([a], [b]) => (a === "") - (b === "") || (ascends ? compare(a, b) : compare(b, a)));
  body.replaceChildren();
  body.append(...rows.map(([, row]) => row));
  for (const other of head.parentElement.cells) other.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", ascends ? "ascending" : "descending");
}

cutoff.addEventListener("input", applyCutoff);
zoom.addEventListener("input", applyZoom);
find.addEventListener("input", applySearch);
panels.addEventListener("pointerover", point);
panels.addEventListener("pointerleave", point);
panels.addEventListener("click", (event) => {
  const node = event.target.dataset.node;
  kept = new Set(node === undefined || kept.has(node) ? [] : [node]);
  light(kept);
});
for (const head of all("th")) head.addEventListener("click", () => sortBy(head));
applyCutoff();

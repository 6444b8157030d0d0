// Picks designs, sorts tables, and keeps each chart drawn at the size of its place.
"use strict";

const chosenIn = (chapter) => Number(chapter?.querySelector("select")?.value);

async function draw(plot) {
  const chapter = plot.closest(".chapter");
  const fresh = !plot.classList.contains("js-plotly-plot");
  const drawing = drawChart(plot, chosenIn(chapter));
  if (fresh) {
    plot.on("plotly_click", ({ points: [{ customdata: design }] }) => {
      if (design) choose(chapter, design);
    });
  }
  await drawing;
  plot.dataset.drawn = "";
}

// This also reports a chart as it first appears, so those in a closed part cost nothing.
const sizes = new ResizeObserver((changes) => {
  if (matchMedia("print").matches) return;
  for (const { target: plot } of changes) {
    setTimeout(() => plot.clientWidth && draw(plot));
  }
});

function watch(part) {
  part.querySelectorAll(".plot").forEach((plot) => sizes.observe(plot));
}

function markRow(chapter) {
  for (const row of chapter.querySelectorAll("tr[data-design]")) {
    row.setAttribute("aria-current", Number(row.dataset.design) === chosenIn(chapter));
  }
}

function choose(chapter, design) {
  const panel = chapter.querySelector(".design");
  for (const plot of panel.querySelectorAll(".plot")) {
    sizes.unobserve(plot);
    Plotly.purge(plot);
  }
  panel.replaceChildren(templates.get(design).content.cloneNode(true));
  watch(panel);
  chapter.querySelector("select").value = design;
  chapter.querySelector(".chosen-number").textContent = design;
  chapter.querySelector("details")?.setAttribute("open", "");
  markRow(chapter);
  [...chapter.querySelectorAll(".plot[data-drawn]")].filter(showsDesigns).forEach(draw);
}

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const keyOf = (row) => {
    const { dataset, textContent } = row.cells[heading.cellIndex];
    return "value" in dataset ? Number(dataset.value.replace("inf", "Infinity")) : textContent;
  };
  const order = (a, b) => {
    // Empty cells come last either way.
    if (a === "" || b === "") return (a === "") - (b === "");
    return sign * (typeof a === "string" ? a.localeCompare(b) : (a > b) - (a < b));
  };
  body.append(...[...body.rows].sort((a, b) => order(keyOf(a), keyOf(b))));
}

for (const table of document.querySelectorAll("table.designs")) {
  const chapter = table.closest(".chapter");
  const select = chapter.querySelector("select");
  select.addEventListener("change", () => choose(chapter, chosenIn(chapter)));
  table.tHead.addEventListener("click", ({ target }) => sortBy(target.closest("th")));
  table.tBodies[0].addEventListener("click", ({ target }) => {
    choose(chapter, Number(target.closest("tr").dataset.design));
    select.focus({ preventScroll: true });
    select.closest("section").scrollIntoView();
  });
  markRow(chapter);
}
watch(document);

"use strict";
// Each stop has its label, the texts of the diagram's numbers, its idle parts, and its own copy of the tables.
const { quantities, points } = JSON.parse(document.getElementById("loads").textContent);
const slider = document.getElementById("load");
const columns = new Map(quantities.map((name, column) => [name, column]));

function show() {
  const point = points[slider.valueAsNumber];
  document.getElementById("load-shown").textContent = point.label;
  slider.setAttribute("aria-valuetext", point.label);
  document.body.classList.toggle("unsolved", point.texts === null);
  for (const number of document.querySelectorAll("[data-quantity]")) {
    number.textContent = point.texts ? point.texts[columns.get(number.dataset.quantity)] : "–";
  }
  for (const part of document.querySelectorAll("[data-unit], [data-stream], [data-shaft]")) {
    const { unit, stream, shaft } = part.dataset;
    const idle = unit === undefined ? point.lines : point.units;
    part.classList.toggle("idle", (idle ?? []).includes(unit ?? stream ?? shaft));
  }
  for (const part of document.querySelectorAll("[data-point]")) {
    part.hidden = part.dataset.point !== slider.value;
  }
}

slider.addEventListener("input", show);
show();

"use strict";
// A table whose cells are edited as in a spreadsheet.
(() => {
  const CELL = ".cell:not([hidden]) > input:not([type=hidden])";
  const rows = () => [...document.querySelectorAll(".cells tbody tr")].filter((row) => row.querySelector(CELL));
  const cellsOf = (row) => [...row.querySelectorAll(CELL)];
  const placeOf = (cell) => [rows().indexOf(cell.closest("tr")), cellsOf(cell.closest("tr")).indexOf(cell)];
  let current = null;

  function put(cell, text) {
    cell.value = text;
    cell.dispatchEvent(new Event("input", { bubbles: true }));
  }

  // To the ticked rows, or else to all below. Names must differ, so their last number counts on.
  function fillDown(cell) {
    const [row, column] = placeOf(cell), below = rows().slice(row + 1);
    const ticked = below.filter((other) => other.querySelector("[name=chosen]:checked"));
    const counted = cell.name.startsWith("name-") && cell.value.match(/^(.*?)(\d+)(\D*)$/);
    (ticked.length ? ticked : below).forEach((other, index) => {
      const number = counted && String(Number(counted[2]) + index + 1).padStart(counted[2].length, "0");
      put(cellsOf(other)[column], counted ? counted[1] + number + counted[3] : cell.value);
      const answers = [cell, cellsOf(other)[column]].map((one) => one.parentNode.querySelector("select"));
      if (answers.every(Boolean)) answers[1].value = answers[0].value;
    });
  }

  function paste(cell, text) {
    const lines = text.replace(/\r?\n$/, "").split(/\r?\n/).map((line) => line.split("\t"));
    const [row, column] = placeOf(cell), targets = rows().slice(row).map((other) => cellsOf(other).slice(column));
    if (lines.some((values, index) => values.length > (targets[index]?.length ?? 0))) {
      cell.setCustomValidity(cell.form.querySelector("[data-too-much]").dataset.tooMuch);
      cell.reportValidity();
      cell.addEventListener("blur", () => cell.setCustomValidity(""), { once: true });
      return;
    }
    lines.forEach((values, index) => values.forEach((value, at) => put(targets[index][at], value.trim())));
  }

  // From a value to its answer, if it still needs one; then down the column; at its foot, save.
  function goOn(event) {
    const [cell, answer] = ["input", "select"].map((tag) => event.target.parentNode.querySelector(tag));
    const [row, column] = placeOf(cell), next = rows()[row + 1];
    event.preventDefault();
    if (event.target === cell && cell.value && answer && !answer.value) answer.focus();
    else if (next) cellsOf(next)[column].select();
    else cell.form.requestSubmit();
  }

  // The bar that saves shows while a cell is in hand, or has something to save.
  function showBar() {
    const bar = document.querySelector("#cells.action-bar");
    if (!bar) return;
    const isWanted = document.querySelector(".cells :is(.typed > input, .edited, .errorlist), #cells .errorlist");
    bar.hidden = !isWanted && !document.activeElement.closest(".cell, #cells");
  }

  document.addEventListener("focusin", ({ target }) => {
    if (target.matches(CELL)) current = target;
    showBar();
  });
  document.addEventListener("input", ({ target }) => {
    if (!target.matches(CELL)) return;
    target.setCustomValidity("");
    target.classList.toggle("edited", target.value !== target.defaultValue);
    showBar();
  });
  document.addEventListener("keydown", (event) => {
    const cell = event.target;
    if (event.key === "Enter" && cell.matches(".typed > *")) return goOn(event);
    if (!cell.matches(CELL)) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      const [row, column] = placeOf(cell), next = rows()[row + step];
      if (next) cellsOf(next)[column].select();
    } else if (event.code === "KeyD" && (event.ctrlKey || event.metaKey)) fillDown(cell);
    else if (event.key === "Escape") put(cell, cell.defaultValue);
    else return;
    event.preventDefault();
  });
  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (!event.target.matches(CELL) || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    paste(event.target, text);
  });

  document.addEventListener("click", ({ target }) => {
    if (target.matches("[data-fills-down]") && current) fillDown(current);
    if (target.dataset.notTested && current?.matches(".typed > *")) {
      put(current, target.dataset.notTested);
      current.focus();
    }
    if (target.dataset.unfolds) {
      const part = document.getElementById(target.dataset.unfolds);
      part.hidden = !part.hidden;
      target.setAttribute("aria-expanded", !part.hidden);
    }
    // Only some of a form's buttons need its reason.
    if (target.matches("#chosen button")) target.form.reason.required = target.dataset.needs === "reason";
  });
})();

"use strict";

// Only the choice of a cell lives here. The server reads the file again after every change.
{
  const form = () => document.getElementById("layout");
  const cells = () => document.getElementById("cells");
  const chosen = () => cells().querySelector(".chosen");
  const reveal = (cell) => cell?.scrollIntoView({ block: "nearest", inline: "nearest" });
  const redraw = () => htmx.trigger(form(), "redraw");

  const choose = (cell) => {
    if (!cell?.dataset.column) return;
    chosen()?.classList.remove("chosen");
    cell.classList.add("chosen");
    form().elements.row.value = cell.parentElement.dataset.row;
    form().elements.column.value = cell.dataset.column;
  };

  document.addEventListener("click", ({ target }) => {
    if (target.dataset.unfolds) {
      form().elements[target.dataset.unfolds].value = target.value;
      redraw();
    } else if (target.matches("td.folded[data-column]")) {
      choose(target);
      redraw();
    } else {
      choose(target.closest("#cells td"));
    }
  });

  document.addEventListener("keydown", (event) => {
    const cell = chosen();
    if (event.target !== cells() || !cell) return;
    const rows = [...cells().querySelectorAll("[data-row]")];
    const inRow = (step) => rows[rows.indexOf(cell.parentElement) + step]?.cells[cell.cellIndex];
    const moves = {
      ArrowLeft: cell.previousElementSibling,
      ArrowRight: cell.nextElementSibling,
      ArrowUp: inRow(-1),
      ArrowDown: inRow(1),
    };
    if (!(event.key in moves)) return;
    event.preventDefault();
    choose(moves[event.key]);
    reveal(chosen());
  });

  document.addEventListener("change", ({ target }) => {
    if (target.form !== form() || target.name === "save") return;
    // Drawn between the two, the page would lose what is being typed into the second.
    const { start, step } = form().elements;
    if ([start, step].includes(target) && !start.value !== !step.value) return;
    redraw();
  });

  let scrolled = [0, 0];
  document.addEventListener("htmx:beforeSwap", () => {
    scrolled = [cells().scrollLeft, cells().scrollTop];
  });
  document.addEventListener("htmx:afterSettle", () => {
    cells().scrollTo(...scrolled);
    reveal(cells().querySelector(".fault") ?? chosen());
  });
  chosen()?.scrollIntoView({ block: "center", inline: "nearest", container: "nearest" });
}

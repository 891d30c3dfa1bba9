"use strict";

// Menus, help marks, the search's key, rows that are links, and action bars. docs/screens.md shows their markup.
(() => {
  const MARGIN = 8;
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];

  // Beside its anchor and within the window, whatever scrolls or clips around it.
  function place(popup, anchor) {
    popup.style.left = popup.style.top = "0";
    const own = popup.getBoundingClientRect(), by = anchor.getBoundingClientRect();
    const { clientWidth, clientHeight } = document.documentElement;
    let left = by.left + own.width > clientWidth - MARGIN ? by.right - own.width : by.left;
    let top = by.bottom + 4;
    if (top + own.height > clientHeight && by.top > own.height) top = by.top - own.height - 4;
    const rail = anchor.closest(".rail");
    if (rail && rail.offsetHeight > rail.offsetWidth) [left, top] = [by.right + MARGIN, by.top];
    const within = (start, room) => Math.max(MARGIN, Math.min(start, room - MARGIN));
    popup.style.left = `${within(left, clientWidth - own.width) - own.left}px`;
    popup.style.top = `${within(top, clientHeight - own.height) - own.top}px`;
  }

  function placeAll() {
    for (const popup of all(".menu[open] > .menu-items")) place(popup, popup.parentElement.firstElementChild);
    for (const popup of all(".help:is(:hover, :focus) > span")) place(popup, popup.parentElement);
  }
  document.addEventListener("toggle", placeAll, true);
  document.addEventListener("scroll", placeAll, true);
  addEventListener("resize", placeAll);
  for (const name of ["mouseover", "focusin"]) {
    document.addEventListener(name, ({ target }) => target.matches?.(".help, .help > svg") && placeAll());
  }

  for (const name of ["click", "focusin"]) {
    document.addEventListener(name, (event) => {
      for (const menu of all(".menu[open]")) menu.open = event.composedPath().includes(menu);
    });
  }
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || event.defaultPrevented) return;
    if (event.target.matches(".help")) event.target.blur();
    for (const menu of all(".menu[open]")) {
      menu.open = false;
      menu.firstElementChild.focus();
    }
  });

  // By the key's place as well, which in Russian types a full stop.
  const search = document.getElementById("search");
  search?.addEventListener("toggle", () => search.open && search.querySelector("input").focus());
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.closest("input:not([type=checkbox], [type=radio]), select, textarea");
    if (!search || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key !== "/" && event.code !== "Slash") return;
    event.preventDefault();
    search.open = true;
    search.querySelector("input").focus();
  });

  // A phone's rail scrolls sideways.
  const current = document.querySelector(".rail > nav > [aria-current]");
  if (current) current.parentElement.scrollLeft = current.offsetLeft - current.parentElement.offsetLeft - 24;

  // The link stays a link, for the keyboard; the rest of its row only passes clicks on to it.
  function followRow(event) {
    const row = event.target.closest("tr.linked");
    if (!row || event.button > 1 || String(getSelection())) return;
    if (event.target.closest("a, button, input, select, textarea, label, details, .help, .tick")) return;
    const link = row.querySelector("a.row-link") ?? row.querySelector("a[href]");
    if (!link) return;
    if (event.button || event.ctrlKey || event.metaKey) open(link.href);
    else link.click();
  }
  document.addEventListener("click", followRow);
  document.addEventListener("auxclick", followRow);

  function showBars() {
    for (const bar of all("[data-for-ticked]")) {
      const boxes = all(`[type=checkbox][name="${bar.dataset.forTicked}"]`);
      for (const box of boxes) box.closest("tr")?.classList.toggle("is-ticked", box.checked);
      const count = boxes.filter((box) => box.checked).length;
      bar.hidden = !count;
      for (const figure of all("[data-count]", bar)) figure.textContent = count;
    }
  }
  // On the window, so that a box which ticks all the others has done so.
  for (const name of ["change", "pageshow", "htmx:afterSettle"]) addEventListener(name, showBars);
})();

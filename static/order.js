"use strict";
// The order's page: one row is chosen, in the table and in every chart; files land anywhere.
(() => {
  const ROW = "#results tr[data-name]";
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const rowOf = (key) => document.querySelector(`${ROW}[data-sample="${CSS.escape(key ?? "")}"]`);
  const [chosenIn, viewsIn] = ["chosen", "views"].map((name) => `${name}:${location.pathname}`);
  let chosen = null;

  function mark(name, key) {
    for (const part of all(`#work .${name}`)) part.classList.remove(name);
    if (key) for (const part of all(`[data-sample="${key}"], [data-of~="${key}"]`)) part.classList.add(name);
  }

  function choose(row) {
    chosen = row.dataset.sample;
    sessionStorage.setItem(chosenIn, chosen);
    mark("chosen", chosen);
    for (const other of all(`${ROW}[aria-current]`)) {
      other.tabIndex = -1;
      other.removeAttribute("aria-current");
    }
    row.tabIndex = 0;
    row.setAttribute("aria-current", "true");
    const name = Object.assign(document.createElement("a"), { textContent: row.dataset.name, href: row.querySelector("th a").href });
    const direction = Object.assign(document.createElement("span"), { className: "muted", textContent: row.querySelector(".direction")?.textContent ?? "" });
    // Beside a chart that is only for viewing, a verdict would seem to be of what it shows.
    const verdict = row.closest(".viewing") ? null : row.querySelector(".verdict")?.cloneNode(true);
    const failed = Object.assign(document.createElement("small"), { textContent: (verdict && row.dataset.failed) || "" });
    document.querySelector(".chosen-row")?.replaceChildren(name, direction, verdict ?? "", failed);
  }

  function goTo(row) {
    row.focus({ preventScroll: true });
    row.scrollIntoView({ block: "nearest" });
  }

  // The charts give way to a table that needs the room: they narrow, its cells draw together,
  // and at last they go under it.
  const NARROWEST = { "": 430, tight: 335 };
  function fit() {
    const work = document.querySelector(".work"), frame = work?.querySelector(".worktable .scroll");
    if (!frame) return;
    for (const layout of ["", "tight", "wide", "wide tight"]) {
      for (const name of ["tight", "wide"]) work.classList.toggle(name, layout.includes(name));
      work.style.removeProperty("--beside");
      const lacking = frame.scrollWidth - frame.clientWidth;
      if (lacking <= 0) return;
      const left = work.offsetWidth - frame.closest(".card").offsetWidth - lacking - 12;
      if (left >= NARROWEST[layout]) return work.style.setProperty("--beside", `${left}px`);
    }
  }

  function show(button) {
    const card = button.closest(".card");
    for (const other of all("[data-shows]", card)) other.setAttribute("aria-pressed", other === button);
    all(".view", card).forEach((view, place) => { view.hidden = place !== Number(button.dataset.shows); });
    sessionStorage.setItem(`${viewsIn}:${card.id}`, button.dataset.shows);
  }

  let newest = 0;
  function link() {
    const rows = all(ROW), keys = rows.map((row) => Number(row.dataset.sample));
    const isFirst = chosen === null, arrived = rows.find((row, at) => (isFirst ? row.matches(".new") : keys[at] > newest));
    newest = Math.max(newest, ...keys);
    for (const row of rows) row.tabIndex = -1;
    const failing = rows.find((row) => row.querySelector(".verdict.fail"));
    const isNewestFirst = keys[0] > keys.at(-1);
    const row = arrived ?? rowOf(chosen ?? sessionStorage.getItem(chosenIn)) ?? (isNewestFirst ? null : failing) ?? rows[0];
    if (!row) return;
    choose(row);
    for (const card of all("#charts .card[id]")) {
      const button = card.querySelector(`[data-shows="${Number(sessionStorage.getItem(`${viewsIn}:${card.id}`))}"]`);
      if (button) show(button);
    }
    fit();
    if (!isFirst) return;
    const frame = row.closest(".scroll"), beyond = row.offsetTop + 2 * row.offsetHeight - frame.clientHeight;
    if (beyond > 0) frame.scrollTop = beyond + frame.clientHeight / 2;
    if (arrived) row.scrollIntoView({ block: "nearest" });
    // Or the rows would be new again each time that the page is loaded.
    if (!document.querySelector(".working")) {
      const address = new URL(location);
      address.searchParams.delete("added");
      history.replaceState(history.state, "", address);
    }
  }
  link();
  document.addEventListener("htmx:afterSettle", link);
  document.fonts.ready.then(fit);
  addEventListener("resize", fit);

  document.addEventListener("focusin", ({ target }) => target.closest(ROW) && choose(target.closest(ROW)));
  document.addEventListener("mouseover", ({ target }) => mark("pointed", target.closest("[data-sample]")?.dataset.sample));
  document.addEventListener("click", ({ target }) => {
    const row = rowOf(target.closest(".graph [data-sample], tr.remarks")?.dataset.sample);
    if (row) goTo(row);
    if (target.dataset.shows) show(target);
    if (target.closest("[data-chooses-files]")) document.querySelector("#upload [name=files]").click();
  });
  document.addEventListener("dblclick", ({ target }) => {
    if (!target.closest("input, select, button, a")) rowOf(target.closest("[data-sample]")?.dataset.sample)?.querySelector("th a").click();
  });
  document.addEventListener("keydown", (event) => {
    const { target, key } = event, row = rowOf(chosen);
    if (!row || event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey) return;
    const isAtTop = target === document.body && scrollY === 0;
    if (target.matches("select, .cell > *") || !(isAtTop || target.closest(`${ROW}, #charts`))) return;
    const rows = all(ROW), at = rows.indexOf(row);
    const next = rows[{ ArrowDown: at + 1, ArrowUp: at - 1, ...(isAtTop ? {} : { Home: 0, End: rows.length - 1 }) }[key]];
    if (next) goTo(next);
    else if (target === row && key === "Enter") row.querySelector("th a").click();
    else if (target === row && key === " ") row.querySelector("[name=chosen]")?.click();
    else return;
    event.preventDefault();
  });

  const upload = () => document.querySelector("#upload");
  const hasFiles = (event) => upload() && event.dataTransfer.types.includes("Files");
  const veil = (isOn) => { upload().querySelector(".dropping").hidden = !isOn; };
  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    veil(true);
  });
  document.addEventListener("dragleave", (event) => hasFiles(event) && !event.relatedTarget && veil(false));
  document.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    veil(false);
    upload().files.files = event.dataTransfer.files;
    upload().files.dispatchEvent(new Event("change", { bubbles: true }));
  });
  // Files that could not go at once, as for want of an instrument, wait for this button.
  document.addEventListener("change", ({ target }) => {
    if (target.form?.id === "upload") target.form.querySelector("[data-sends-files]").hidden = !target.form.files.files.length;
  });
})();

"use strict";

// A double click sends a form once. The server guards against repeats too.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if (Date.now() - Number(form.dataset.sentAt || 0) < 1500) event.preventDefault();
  else form.dataset.sentAt = Date.now();
});

document.addEventListener("change", ({ target }) => {
  if (target.dataset.mostFiles) {
    const tooMany = target.files.length > Number(target.dataset.mostFiles);
    target.setCustomValidity(tooMany ? target.dataset.tooMany : "");
  }
  if (target.matches("[data-submits]")) target.form.requestSubmit();
  if (target.matches("[data-checks-all]")) {
    for (const box of target.closest("table").querySelectorAll("tbody [type=checkbox]")) {
      box.checked = target.checked;
    }
  }
});

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-prints]")) print();
  if (!target.dataset.offers) return;
  const field = target.closest(".field"), input = field.querySelector("input");
  input.value = target.dataset.offers;
  input.removeAttribute("aria-invalid");
  input.dispatchEvent(new Event("input", { bubbles: true }));
  field.querySelector(".errorlist").hidden = target.hidden = true;
  input.focus();
});

// A field that the browser or the server refuses must not stay folded away.
function unfold(field) {
  const fold = field.parentElement.closest("details");
  if (!fold) return;
  fold.open = true;
  unfold(fold);
}
document.addEventListener("invalid", ({ target }) => unfold(target), true);
document.querySelectorAll(".errorlist").forEach(unfold);

document.addEventListener("input", ({ target }) => {
  for (const part of document.querySelectorAll("[data-shown-by]")) {
    if (part.dataset.shownBy === target.id) part.hidden = false;
  }
});

// A link to a field opens whatever folds it away.
const linked = location.hash && document.getElementById(location.hash.slice(1));
if (linked?.form) {
  unfold(linked);
  linked.focus();
}

// What is typed in a form that saves itself goes to the server before the page is left.
const unsaved = new Set();
let isTyping = false;
document.addEventListener("input", ({ target }) => {
  isTyping ||= target.form?.method === "post";
  if (target.form?.matches("[data-saves-itself]")) unsaved.add(target.form);
});

document.addEventListener("reset", ({ target }) => unsaved.delete(target));

async function saveFirst(event, goOn) {
  event.preventDefault();
  event.stopImmediatePropagation();
  const forms = [...unsaved];
  unsaved.clear();
  for (const form of forms) {
    const answer = await fetch(form.action, { method: "POST", body: new FormData(form) }).catch(() => null);
    // If it was refused, sending it in the open shows why.
    if (!answer?.redirected || new URL(answer.url).pathname === "/login/") return form.requestSubmit();
  }
  goOn();
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href]:not([href^='#'])");
  if (!unsaved.size || !link || event.ctrlKey || event.metaKey) return;
  if (!link.closest("[data-downloads]")) saveFirst(event, () => location.assign(link.href));
}, true);
document.addEventListener("submit", (event) => {
  const { target, submitter } = event;
  unsaved.delete(target);
  if (unsaved.size) saveFirst(event, () => target.requestSubmit(submitter));
}, true);
addEventListener("beforeunload", (event) => unsaved.size && event.preventDefault());

// A finished calculation reloads the page, but not from under someone's hands.
document.addEventListener("htmx:beforeOnLoad", (event) => {
  const { xhr, elt } = event.detail;
  if (!isTyping || !xhr.getResponseHeader("HX-Refresh")) return;
  event.preventDefault();
  const done = elt.querySelector("[data-when-done]");
  if (!done || xhr.status !== 204) return;
  done.hidden = false;
  elt.replaceWith(done);
});

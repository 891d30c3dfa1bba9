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
  if (!target.dataset.offers) return;
  const field = target.closest(".field"), input = field.querySelector("input");
  input.value = target.dataset.offers;
  input.removeAttribute("aria-invalid");
  input.dispatchEvent(new Event("input", { bubbles: true }));
  field.querySelector(".errorlist").hidden = target.hidden = true;
  input.focus();
});

// A field that the browser or the server refuses must not stay folded away.
const unfold = (field) => field.closest("details")?.setAttribute("open", "");
document.addEventListener("invalid", ({ target }) => unfold(target), true);
document.querySelectorAll(".errorlist").forEach(unfold);

// What is typed in a form that saves itself goes to the server before the page is left.
let unsaved = null;
document.querySelector("[data-saves-itself]")?.addEventListener("input", (event) => {
  unsaved = event.currentTarget;
});

async function saveFirst(event, goOn) {
  event.preventDefault();
  event.stopImmediatePropagation();
  const form = unsaved;
  unsaved = null;
  const request = { method: "POST", body: new FormData(form), redirect: "manual" };
  const answer = await fetch(form.action, request).catch(() => null);
  // If it was refused, sending it in the open shows why.
  if (answer?.type === "opaqueredirect") goOn();
  else form.requestSubmit();
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href]");
  if (!unsaved || !link || event.ctrlKey || event.metaKey) return;
  // A download leaves the page in place, with a form that no longer has the latest revision.
  if (!link.closest("[data-downloads]")) saveFirst(event, () => location.assign(link.href));
}, true);
document.addEventListener("submit", (event) => {
  const { target, submitter } = event;
  if (unsaved && target !== unsaved) saveFirst(event, () => target.requestSubmit(submitter));
}, true);
// A finished calculation reloads the page, but not from under someone's hands.
document.addEventListener("htmx:beforeOnLoad", (event) => {
  if (unsaved && event.detail.xhr.getResponseHeader("HX-Refresh")) event.preventDefault();
});

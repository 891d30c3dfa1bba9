"use strict";

// A proposed term is taken together with its source.
document.querySelector(".terms")?.addEventListener("click", ({ target }) => {
  if (!target.dataset.source) return;
  const [value, source] = target.closest("tr").querySelectorAll("input");
  value.value = target.dataset.value;
  source.value = target.dataset.source;
  value.dispatchEvent(new Event("input", { bubbles: true }));
  value.focus();
});

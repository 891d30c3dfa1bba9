"use strict";

// A specification's table of limits shows only the fields that its rows need.
(() => {
  const section = document.getElementById("limits");
  if (!section) return;

  function needsOf(row) {
    const chosen = row.querySelector(".of-characteristic select").selectedOptions[0];
    const key = chosen?.value ?? "", typedKind = chosen?.dataset.kind;
    const isNumber = typedKind !== "text";
    return {
      lower: isNumber, upper: isNumber, uncertainty: isNumber, requirement: !isNumber,
      illuminant: !typedKind, mode: !typedKind, stage: key.startsWith("change_"), hue: key === "h",
    };
  }

  function show() {
    const rows = [...section.querySelectorAll("tbody tr")], needs = rows.map(needsOf);
    rows.forEach((row, index) => {
      for (const [name, isNeeded] of Object.entries(needs[index])) {
        row.querySelector(`.of-${name}`)?.classList.toggle("is-unneeded", !isNeeded);
      }
    });
    const hasModes = section.querySelector("[name=both_modes]")?.checked
      || [...section.querySelectorAll(".of-mode select")].some((select) => select.value);
    const isAnyNeeded = (name) => needs.some((need) => need[name]);
    for (const name of ["stage", "hue", "requirement", "mode"]) {
      const isShown = name === "mode" ? hasModes : isAnyNeeded(name);
      for (const part of section.querySelectorAll(`.of-${name}`)) part.hidden = !isShown;
    }
    section.classList.toggle("has-requirement", isAnyNeeded("requirement"));
  }

  // A restored draft sends "input" alone.
  for (const name of ["input", "change"]) section.addEventListener(name, show);
  addEventListener("pageshow", show);
  show();
})();

"use strict";
// What the pointer tells over a chart. Every word and figure is one that the server put there.
(() => {
  const tip = Object.assign(document.createElement("div"), { className: "graph-tip", hidden: true });
  document.body.append(tip);

  // The curves that show, at the listed wavelength nearest to the pointer.
  function onCurves(graph, clientX) {
    const box = graph.firstElementChild.getBoundingClientRect(), steps = graph.dataset.steps.split("|");
    const place = Math.round(((clientX - box.left) / box.width) * (steps.length - 1));
    const lines = [...graph.querySelectorAll(".chosen [data-values]")].flatMap(({ dataset }) => {
      const value = dataset.values.split("|")[place];
      return value ? [`${dataset.name}: ${value} %`] : [];
    });
    if (!lines.length) return "";
    for (const end of ["x1", "x2"]) graph.querySelector(".cursor").setAttribute(end, `${(100 * place) / (steps.length - 1)}%`);
    return [steps[place], ...lines].join("\n");
  }

  document.addEventListener("pointermove", ({ target, clientX, clientY }) => {
    const graph = target.closest?.("[data-steps]");
    const words = graph ? onCurves(graph, clientX) : target.closest?.(".graph [data-tip]")?.dataset.tip;
    tip.hidden = !words;
    if (!words) return;
    tip.textContent = words;
    const { clientWidth, clientHeight } = document.documentElement, gap = 14;
    const beside = (at, size, room) => Math.max(0, at + gap + size > room ? at - gap - size : at + gap);
    tip.style.left = `${beside(clientX, tip.offsetWidth, clientWidth)}px`;
    tip.style.top = `${beside(clientY, tip.offsetHeight, clientHeight)}px`;
  });
  for (const name of ["scroll", "keydown"]) document.addEventListener(name, () => { tip.hidden = true; }, true);
  document.documentElement.addEventListener("pointerleave", () => { tip.hidden = true; });
})();

"use strict";
// A log's page follows its instrument: the panel at once, and then the table and the charts.
(() => {
  const EVERY = 250, WHEN_HIDDEN = 3000, PATIENCE = 8000; // ms
  const live = document.querySelector("#live[data-polls]");
  if (!live) return;
  const panel = live.querySelector("[data-panel]");
  let stamp = "", drawn = null, answeredAt = Date.now(), isLoading = false;
  let revision = panel.dataset.revision, inTable = revision;

  async function ask() {
    const answer = await fetch(`${live.dataset.polls}?stamp=${stamp}&revision=${revision}`, {
      headers: { "HX-Request": "true" },
      signal: AbortSignal.timeout(PATIENCE),
    });
    if (answer.headers.has("HX-Refresh")) return location.reload();
    if (!answer.ok) throw new Error(answer.statusText);
    answeredAt = Date.now();
    if (answer.status === 204) return;
    const html = await answer.text(), former = revision;
    [stamp, revision] = ["Stamp", "Revision"].map((name) => answer.headers.get(`X-${name}`));
    if (html === drawn) return;
    panel.classList.toggle("fresh", revision !== former);
    panel.innerHTML = drawn = html;
  }

  // Not from under someone's hands: a tick or a typed cell would be lost.
  function isInUse(work) {
    const edited = [...work.querySelectorAll("textarea, input:not([type=hidden], [type=radio], [type=checkbox], [type=file])")];
    return work.querySelector("[name=chosen]:checked, details.menu[open]")
      || edited.some((field) => field === document.activeElement || field.value !== field.defaultValue);
  }

  async function followInTable() {
    const work = document.getElementById("work"), wanted = revision;
    if (!work || isLoading || inTable === wanted) return;
    const isHeld = Boolean(isInUse(work));
    live.querySelector("[data-when-held]").hidden = !isHeld;
    if (isHeld) return;
    isLoading = true;
    try {
      await htmx.ajax("GET", location.href, { source: live, target: work, select: "#work", swap: "outerHTML" });
      inTable = wanted;
    } finally {
      isLoading = false;
    }
  }

  async function poll() {
    const hasAnswered = await ask().then(() => true, () => false);
    // An old verdict must not stand while the instrument goes on measuring.
    const isOffline = !hasAnswered && Date.now() - answeredAt > PATIENCE / 2;
    live.classList.toggle("offline", isOffline);
    live.querySelector("[data-when-offline]").hidden = !isOffline;
    if (hasAnswered) followInTable().catch(() => null);
    setTimeout(poll, document.hidden || !hasAnswered ? WHEN_HIDDEN : EVERY);
  }
  poll();
})();

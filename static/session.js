"use strict";
// The session's end is announced, and what was typed outlives it.
(() => {
  const WARNING = 120_000, PING_AFTER = 60_000, DRAFT_LIFE = 12 * 3600_000; // ms
  const { user, secondsLeft } = document.body.dataset;
  const here = location.pathname + location.search;
  const isWorthKeeping = (form) => form.matches("[method=post]") || form.querySelector("[data-keeps-form]");
  const forms = () => [...document.querySelectorAll("main form")].filter(isWorthKeeping);

  // Back shows a form anew, with what was typed. It must keep its key, or it would count twice.
  const cameBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
  const keys = [...document.querySelectorAll("[name=once]")];
  if (keys.length) {
    const once = (cameBack && history.state?.once) || keys[0].value;
    for (const key of keys) key.value = once;
    history.replaceState({ ...history.state, once }, "");
  }

  // Drafts, by address. One comes back only if its page was left for a login or a missing record.
  const drafts = () => JSON.parse(sessionStorage.drafts || "{}");
  const keep = (path, draft) => {
    try {
      sessionStorage.drafts = JSON.stringify({ ...drafts(), [path]: draft });
    } catch {} // The storage is full or forbidden; the form itself still works.
  };
  const isTick = (field) => ["checkbox", "radio"].includes(field.type);
  const nameOf = (field) => (isTick(field) ? `${field.name}=${field.value}` : field.name);
  const isKept = (field) =>
    field.name && field.matches("input, select, textarea") &&
    !["hidden", "password", "file"].includes(field.type) && field.autocomplete !== "one-time-code";
  const isEdited = (field) => {
    if (isTick(field)) return field.checked !== field.defaultChecked;
    if (!field.options) return field.value !== field.defaultValue;
    return field.value !== (field.querySelector("[selected]") ?? field.options[0])?.value;
  };
  const typedIn = new WeakSet();

  function keepDraft(isDue = false) {
    const values = {};
    for (const form of forms()) {
      // A form that came back refused holds typed text that is nowhere else.
      const isRefused = form.querySelector(".errorlist, .notice.error");
      if (!isRefused && !typedIn.has(form)) continue;
      for (const field of [...form.elements].filter(isKept)) {
        if (isRefused || isEdited(field)) values[nameOf(field)] = isTick(field) ? field.checked : field.value;
      }
    }
    keep(location.pathname, { user, here, values, isDue, at: Date.now() });
    sessionStorage.lastPage = location.pathname;
  }

  function restoreDraft() {
    const draft = drafts()[location.pathname];
    keep(location.pathname, undefined);
    if (!draft?.isDue || draft.user !== user || Date.now() - draft.at > DRAFT_LIFE) return;
    const chosen = new URLSearchParams(location.search), before = new URL(draft.here, location).searchParams;
    for (const form of forms()) {
      for (const field of [...form.elements].filter(isKept)) {
        const value = draft.values[nameOf(field)];
        if (value === undefined || chosen.get(field.name) !== before.get(field.name)) continue;
        field[isTick(field) ? "checked" : "value"] = value;
        field.closest("details")?.setAttribute("open", "");
        field.dispatchEvent(new Event("input", { bubbles: true }));
        document.getElementById("draft-restored").hidden = false;
      }
    }
  }

  if (!user) {
    const draft = drafts()[sessionStorage.lastPage], form = forms()[0];
    if (location.pathname !== "/login/" || !draft || !form) return;
    keep(sessionStorage.lastPage, { ...draft, isDue: true });
    // A form's own address may take only a POST, so the way back is to the page that held it.
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "next", value: draft.here }));
    return;
  }

  const notice = document.getElementById("session");
  let endsAt = Date.now() + secondsLeft * 1000, askedAt = Date.now();

  async function ask(isActivity) {
    askedAt = Date.now();
    const headers = isActivity ? {} : { "HX-Request": "true" };
    const state = await fetch("/session/", { headers }).then((answer) => answer.json()).catch(() => null);
    if (!state) return;
    const isOurs = String(state.user) === user;
    endsAt = Date.now() + (isOurs ? state.left * 1000 : 0);
    // Logging in, in another tab, has changed the token.
    const token = document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1];
    if (isOurs && token) {
      for (const field of document.querySelectorAll("[name=csrfmiddlewaretoken]")) field.value = token;
    }
    notice.hidden = endsAt - Date.now() > WARNING;
    for (const part of notice.children) part.hidden = isOurs !== (part.dataset.while === "ending");
  }

  // Another tab may have kept the session alive, so the server is asked before any warning.
  const look = () => endsAt - Date.now() < WARNING && !document.hidden && ask(false);
  setInterval(look, 10_000);
  document.addEventListener("visibilitychange", () => document.hidden || ask(false));
  notice.querySelector("button").addEventListener("click", () => ask(true));

  document.addEventListener("input", ({ target }) => {
    if (!target.form) return;
    typedIn.add(target.form);
    if (Date.now() - askedAt > PING_AFTER) ask(true);
  });
  let leavesFor = null;
  document.addEventListener("click", ({ target }) => { leavesFor = target.closest("a"); });
  document.addEventListener("submit", ({ target }) => { leavesFor = target; }, true);
  addEventListener("pagehide", () => {
    if (leavesFor?.matches("[action='/logout/']")) sessionStorage.clear();
    else keepDraft(leavesFor?.matches("[data-keeps-form]"));
  });
  addEventListener("DOMContentLoaded", restoreDraft);
})();

"use strict";
// The session's end is announced, and typing puts it off.
(() => {
  const WARNING = 120_000, PING_AFTER = 60_000; // ms
  const { user, secondsLeft } = document.body.dataset;
  if (!user) return;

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
    if (target.form && Date.now() - askedAt > PING_AFTER) ask(true);
  });
})();

"use strict";
// What is typed into a form stays in its tab, for its login, until the server has saved it.
// labsite/ui/drafts.py tells which drafts are saved, and kept_files.js holds their files.
(() => {
  const LIFE = 12 * 3600_000, PAUSE = 300; // ms
  // Hidden fields that say what the form was typed against, and the key that makes it count once.
  const REVISION = /(^|-)(seen|revision|version|after)$/, ONCE = "once";
  const NOT_TYPED = ["csrfmiddlewaretoken", "draft"];
  const { user, answers } = document.body.dataset;
  const here = () => location.pathname + location.search;
  const newId = () => [...crypto.getRandomValues(new Uint32Array(2))].map((part) => part.toString(36)).join("");
  const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);
  const hiddenInput = (name, value) => Object.assign(document.createElement("input"), { type: "hidden", name, value });
  const show = (id, isShown = true) => { document.getElementById(id).hidden = !isShown; };

  // The tab's storage may be full or forbidden; the forms themselves still work.
  function read(name) {
    try {
      return JSON.parse(sessionStorage.getItem(name));
    } catch {
      return null;
    }
  }
  function write(name, value) {
    try {
      sessionStorage.removeItem(name);
      if (value) sessionStorage.setItem(name, JSON.stringify(value));
    } catch {}
  }

  if (read("loggedOut")) keptFiles.sweep(() => true);
  write("loggedOut", null);
  if (!user) {
    // A form's own address may take only a POST, so the way back is to the page that held it.
    const form = location.pathname === "/login/" && document.querySelector("main form");
    if (form && read("sentFrom")) form.append(hiddenInput("next", read("sentFrom")));
    return;
  }
  write("sentFrom", null);

  // Forms and their fields. A field's name can hide a form's property, so attributes are read.

  const isPost = (form) => form.getAttribute("method") === "post";
  const forms = () =>
    [...document.querySelectorAll("main form")].filter((form) => isPost(form) || form.querySelector("[data-keeps-form]"));
  const actionOf = (form) => new URL(form.getAttribute("action") ?? "", location).pathname;
  const reset = (form) => HTMLFormElement.prototype.reset.call(form);
  const isTick = (field) => ["checkbox", "radio"].includes(field.type);
  const isSecret = (field) =>
    field.type === "password" || field.name.includes("password") || field.autocomplete === "one-time-code";
  const fieldsOf = (form) =>
    [...form.elements].filter((field) => field.name && !field.disabled && field.matches("input:not([type=submit]), select, textarea"));
  const openFields = (form) => fieldsOf(form).filter((field) => !isSecret(field) && !NOT_TYPED.includes(field.name));
  const hiddenFields = (form) => openFields(form).filter((field) => field.type === "hidden");
  // A file that goes with a password is a key.
  const fileFields = (form) => (fieldsOf(form).some(isSecret) ? [] : fieldsOf(form).filter((field) => field.type === "file"));
  const secretsOf = (form) => fieldsOf(form).filter(isSecret).map((field) => field.name);
  const entriesOf = (form, left = [...NOT_TYPED, ...secretsOf(form)]) =>
    [...new FormData(form)].filter(([name, value]) => typeof value === "string" && !left.includes(name));

  function typedFields(form) {
    const found = new Map();
    for (const field of openFields(form).filter(({ type }) => !["hidden", "file"].includes(type))) {
      let place = isTick(field) ? `${field.name}=${field.value}` : field.name;
      while (found.has(place)) place += "+";
      found.set(place, field);
    }
    return found;
  }

  function valueOf(field) {
    if (isTick(field)) return field.checked;
    return field.options ? [...field.selectedOptions].map((option) => option.value) : field.value;
  }

  function defaultOf(field) {
    if (isTick(field)) return field.defaultChecked;
    if (!field.options) return field.defaultValue;
    const options = [...field.options], chosen = options.filter((option) => option.defaultSelected);
    return (chosen.length || field.multiple ? chosen : options.slice(0, 1)).map((option) => option.value);
  }

  function wordsOf(field) {
    if (isTick(field) || !field.value) return "";
    return field.options ? [...field.selectedOptions].map((option) => option.text).join(", ") : field.value;
  }

  // A picker that searches holds only a few of its records. The server checks the one that is sent.
  const foundOf = (field) =>
    field.dataset.picker ? [...field.selectedOptions].map(({ text, value }) => [text, value]) : undefined;

  // Gives false if the field no longer offers the value.
  function put(field, value, found = []) {
    for (const [text, key] of field.dataset.picker ? found : []) {
      if (![...field.options].some((option) => option.value === key)) field.add(new Option(text, key));
    }
    if (isTick(field)) field.checked = value;
    else if (!field.options) field.value = value;
    else if (!value.every((one) => [...field.options].some((option) => option.value === one))) return false;
    else for (const option of field.options) option.selected = value.includes(option.value);
    return true;
  }

  // Rows that a person can move each hold a hidden field of one name, whose values give their order.
  const movableRows = (form) => hiddenFields(form).filter((field) => field.matches("li > input"));
  const orderOf = (form) => movableRows(form).map((field) => field.value);

  // A draft belongs to an address, less the parameters that only propose a field's value.
  function keyOf(form) {
    const query = new URLSearchParams(location.search), action = actionOf(form);
    for (const name of [...query.keys()]) if (name === "next" || form.elements.namedItem(name)) query.delete(name);
    query.sort();
    const alike = forms().filter((other) => actionOf(other) === action);
    return `${location.pathname}?${query} ${action} ${alike.indexOf(form)}`;
  }

  // The drafts, by their forms' keys.

  const drafts = read("drafts") ?? {};
  // Of each form on the page. It `isDrawn` if the server drew it from what was typed.
  const states = new Map();
  const fileKeys = new WeakMap();
  const outcomeOf = (id) => document.cookie.match(new RegExp(`(?:^|; )drafts=[^;]*\\b${id}-(saved|refused)`))?.[1];

  function drop(key) {
    for (const file of Object.values(drafts[key]?.files ?? {})) keptFiles.remove(file.key);
    delete drafts[key];
    write("drafts", drafts);
  }

  function keep(form) {
    const state = states.get(form);
    // The server may have drawn the form anew during the pause.
    if (!state) return;
    clearTimeout(state.timer);
    if (!state.isTouched || outcomeOf(state.id) === "saved") return;
    const values = [...typedFields(form)]
      .filter(([, field]) => state.isDrawn || !same(valueOf(field), defaultOf(field)))
      .map(([place, field]) => ({ place, name: field.name, value: valueOf(field), words: wordsOf(field), found: foundOf(field) }));
    const files = fileFields(form).filter((field) => fileKeys.has(field)).map((field) => [field.name, fileKeys.get(field)]);
    const order = same(orderOf(form), state.order) && !state.isDrawn ? [] : orderOf(form);
    if (!values.length && !files.length && !order.length) return drop(state.key);
    const guards = hiddenFields(form).filter(({ name }) => name === ONCE || REVISION.test(name));
    drafts[state.key] = {
      id: state.id, user, at: Date.now(), address: here(), action: actionOf(form), values, order,
      files: Object.fromEntries(files),
      guards: Object.fromEntries(guards.map((field) => [field.name, field.value])),
      entries: state.isDrawn && form.matches("[data-redraws]") ? entriesOf(form) : null,
    };
    write("drafts", drafts);
  }

  function identify(form, id) {
    states.get(form).id = id;
    form.querySelector("[name=draft]")?.remove();
    if (isPost(form)) form.append(hiddenInput("draft", id));
  }

  function follow(form, { id = newId(), key = keyOf(form), isDrawn = false }) {
    states.set(form, { key, isDrawn, isTouched: isDrawn, order: orderOf(form) });
    identify(form, id);
  }

  // Putting a draft back.

  function tellLost(texts) {
    const items = texts.map((text) => Object.assign(document.createElement("li"), { textContent: text }));
    document.querySelector("#draft-lost ul").append(...items);
    if (items.length) show("draft-lost");
  }

  function tellRestored(form) {
    Object.assign(states.get(form), { isTouched: true, isRestored: true });
    show("draft-restored");
  }

  // Marks by their keys (labsite/ui/revisions.py) stay as they were when the draft was typed, but
  // for what the page now shows afresh: a new row, or a field that the draft leaves alone.
  function revisionFor(old, fresh, untouched) {
    if (!old.includes("=") || !fresh.includes("=")) return old;
    const marks = new URLSearchParams(fresh);
    for (const [key, mark] of new URLSearchParams(old)) if (!untouched.has(key)) marks.set(key, mark);
    return same([...marks], [...new URLSearchParams(fresh)]) ? fresh : String(marks);
  }

  function restoreGuards(form, draft) {
    const untouched = new Set([...typedFields(form).values()].map((field) => field.name));
    for (const { name } of draft.values) untouched.delete(name);
    for (const field of hiddenFields(form).filter(({ name }) => name in draft.guards)) {
      const value = revisionFor(draft.guards[field.name], field.value, untouched);
      if (value !== field.value && field.name !== ONCE) show("draft-outdated");
      field.value = value;
    }
  }

  // A field whose value the address now proposes is left alone: that record was made on the way.
  function isProposed(name, draft) {
    const now = new URLSearchParams(location.search).get(name);
    return now !== null && now !== new URL(draft.address, location).searchParams.get(name);
  }

  function restoreValues(form, draft) {
    const fields = typedFields(form), before = orderOf(form), changed = [], lost = [];
    for (const { place, name, value, words, found } of draft.values) {
      const field = fields.get(place);
      if (isProposed(name, draft) || (field && same(value, valueOf(field)))) continue;
      if (field && put(field, value, found)) changed.push(field);
      else if (words) lost.push(words);
    }
    const rows = new Map(movableRows(form).map((field) => [field.value, field.parentElement]));
    for (const row of draft.order.map((key) => rows.get(key))) row?.parentElement.append(row);
    for (const field of changed) {
      field.closest("li[hidden]")?.removeAttribute("hidden");
      unfold(field);
      field.dispatchEvent(new Event("input", { bubbles: true }));
    }
    tellLost(lost);
    return changed.length > 0 || !same(before, orderOf(form));
  }

  // Gives whether any file is back in its field.
  async function restoreFiles(fields, draft) {
    const results = fields.filter((field) => draft.files[field.name]).map(async (field) => {
      const kept = draft.files[field.name];
      fileKeys.set(field, kept);
      if (await keptFiles.restore(kept.key, field)) return unfold(field), true;
      fileKeys.delete(field);
      tellLost(kept.names);
      return false;
    });
    return (await Promise.all(results)).includes(true);
  }

  // For a form whose rows the server adds. `data-redraws` says that a POST with no button saves nothing.
  async function redraw(form, draft) {
    const query = new URLSearchParams(location.search);
    const entries = draft.entries.map(([name, value]) => [name, isProposed(name, draft) ? query.get(name) : value]);
    if (same(entries, entriesOf(form))) return false;
    const body = new URLSearchParams([...entries, ["csrfmiddlewaretoken", form.elements.csrfmiddlewaretoken.value]]);
    form.inert = true;
    const page = await fetch(form.getAttribute("action") ?? here(), { method: "POST", body })
      .then((answer) => answer.text()).catch(() => "");
    form.inert = false;
    const drawn = new DOMParser().parseFromString(page, "text/html").querySelector("form[data-redraws]");
    if (!drawn) return false;
    const isOutdated = (field) => REVISION.test(field.name) && (draft.guards[field.name] ?? field.value) !== field.value;
    if (hiddenFields(form).some(isOutdated)) show("draft-outdated");
    const { key } = states.get(form);
    states.delete(form);
    form.replaceWith(drawn);
    htmx.process(drawn);
    follow(drawn, { id: draft.id, key, isDrawn: true });
    tellRestored(drawn);
    return true;
  }

  async function open(form) {
    const key = keyOf(form), draft = drafts[key];
    follow(form, { id: draft?.id, key });
    if (!draft || (draft.entries && await redraw(form, draft))) return;
    const files = restoreFiles(fileFields(form), draft);
    if (!restoreValues(form, draft) && !await files) return drop(key);
    restoreGuards(form, draft);
    tellRestored(form);
  }

  // The server answered a form with a page. That has the typed text, but no page can hold a file.
  async function takeAnswer(draft) {
    const relay = document.querySelector("main form [name=draft]")?.form;
    if (relay) {
      // This page asks about the form, and then sends it on.
      const fields = Object.keys(draft.files).map((name) =>
        Object.assign(document.createElement("input"), { type: "file", name, multiple: true, hidden: true }));
      states.set(relay, { isRelay: true });
      relay.append(...fields);
      if (fields.length) relay.setAttribute("enctype", "multipart/form-data");
      if (await restoreFiles(fields, draft)) relay.querySelector("[data-without-files]")?.remove();
      return;
    }
    const names = [...draft.values.map(({ name }) => name), ...Object.keys(draft.files)];
    const sent = forms().filter((form) => actionOf(form) === location.pathname);
    const form = sent.find((one) => names.some((name) => one.elements.namedItem(name))) ?? sent[0];
    if (!form) return;
    // A reload or Back now asks for the form's page, and does not send the form again.
    history.replaceState(history.state, "", form.hasAttribute("action") ? draft.address + location.hash : location.href);
    follow(form, { id: draft.id, isDrawn: true });
    // A file that was itself refused, or was read as soon as it was chosen, is not offered again.
    restoreFiles(fileFields(form).filter((field) => !field.matches("[aria-invalid=true], [data-submits]")), draft);
    keep(form);
  }

  function settle() {
    for (const [key, draft] of Object.entries(drafts)) {
      const outcome = outcomeOf(draft.id);
      if (draft.user !== user || !(Date.now() - draft.at < LIFE) || outcome === "saved") drop(key);
      else if (outcome === "refused") {
        // If this is the form's page, it says what has changed, and the form may be sent again.
        // If it is another, the step went on, and may have taken some of the files.
        const isBack = new URL(draft.address, location).pathname === location.pathname;
        Object.assign(draft, { id: newId() }, isBack ? { guards: {} } : { files: {} });
      }
    }
    write("drafts", drafts);
    keptFiles.sweep((owner, at) => owner !== user || Date.now() - at > LIFE);
  }

  // Back shows a form anew. It must keep its key, or it would count twice.
  function keepOnce(cameBack) {
    const keys = [...document.querySelectorAll(`[name=${ONCE}]`)];
    if (!keys.length) return;
    const once = (cameBack && history.state?.once) || keys[0].value;
    for (const key of keys) key.value = once;
    if (history.state?.once !== once) history.replaceState({ ...history.state, once }, "");
  }

  const openNewForms = () => Promise.all(forms().filter((form) => !states.has(form)).map(open));
  const ownState = (form) => (states.get(form)?.isRelay ? null : states.get(form));

  addEventListener("DOMContentLoaded", async () => {
    const cameBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
    // The browser would put back what was typed, saved or not, under the present revision.
    for (const form of cameBack ? forms().filter(isPost) : []) {
      form.setAttribute("autocomplete", "off");
      reset(form);
    }
    settle();
    const answered = Object.values(drafts).findLast((draft) => draft.id === answers);
    await Promise.all([answered && takeAnswer(answered), keepOnce(cameBack), openNewForms()]);
    keepOnce(false);
    document.body.dataset.draftsReady = "";
  });

  document.addEventListener("htmx:afterSettle", () => {
    for (const [old, state] of [...states].filter(([form]) => !form.isConnected)) {
      states.delete(old);
      const form = old.matches("[data-redraws]") && document.querySelector("form[data-redraws]");
      if (!form) continue;
      follow(form, { ...state, isDrawn: true });
      states.get(form).isRestored = state.isRestored;
      keep(form);
    }
    openNewForms();
  });

  document.addEventListener("input", ({ target }) => {
    const form = target.form ?? target, state = ownState(form);
    if (!state) return;
    if (outcomeOf(state.id)) identify(form, newId());
    state.isTouched = true;
    if (target.type === "file" && fileFields(form).includes(target)) {
      if (fileKeys.has(target)) keptFiles.remove(fileKeys.get(target).key);
      fileKeys.delete(target);
      const files = [...target.files], names = files.map((file) => file.name);
      if (files.length) fileKeys.set(target, { key: keptFiles.add(user, files), names });
    }
    clearTimeout(state.timer);
    state.timer = setTimeout(keep, PAUSE, form);
  }, true);

  function forget(form) {
    const state = ownState(form);
    if (!state) return;
    state.isTouched = false;
    drop(state.key);
  }

  document.addEventListener("submit", ({ target: form }) => {
    if (actionOf(form) === "/logout/") {
      [...states.keys()].forEach(forget);
      write("drafts", null);
      write("loggedOut", true);
    } else if (!isPost(form)) forget(form);
    else if (ownState(form)) {
      write("sentFrom", here());
      // A button alone may add a row, and the page that answers must find a draft to go on with.
      if (form.matches("[data-redraws]")) Object.assign(states.get(form), { isTouched: true, isDrawn: true });
      keep(form);
    }
  });

  document.querySelector("#draft-restored button").addEventListener("click", () => {
    for (const form of [...states.keys()].filter((one) => states.get(one).isRestored)) {
      forget(form);
      reset(form);
    }
    location.replace(here());
  });

  addEventListener("pagehide", () => [...states.keys()].filter((form) => form.isConnected && ownState(form)).forEach(keep));
  // A page that the browser kept whole may be saved already, or be another login's.
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
})();

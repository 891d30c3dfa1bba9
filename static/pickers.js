"use strict";

// Makes a Tom Select of each field of labsite/ui/pickers.py. The <select> stays the form's field.
(() => {
  const pickers = new Set();
  let focusedId = null;

  const element = (tag, className, textContent = "") =>
    Object.assign(document.createElement(tag), { className, textContent });

  function drawn({ value, text, swatch, note }, hasNote) {
    const line = element("div", value ? "" : "blank"), words = element("span", "", text);
    if (swatch) line.appendChild(element("i", "chip")).style.background = swatch;
    if (note && hasNote) words.append(element("small", "", note));
    line.append(words);
    line.title = text;
    return line;
  }

  // Only the server's answer to what is typed now is shown, so Enter cannot take an older one.
  function searching(url, answers) {
    return {
      loadThrottle: 150,
      async load(query, done) {
        let options = [];
        try {
          options = (await (await fetch(`${url}&${new URLSearchParams({ q: query })}`)).json()).options;
          answers.set(query, options.map(({ value }) => value));
        } catch {
          answers.set(query, null);
          delete this.loadedSearches[query];
        }
        this.lastQuery = null;
        done(options);
      },
      score: (query) => ({ value }) => 1 / ((answers.get(query) ?? []).indexOf(value) + 1 || Infinity),
    };
  }

  // Fixed to the window, so that a table that scrolls does not clip it.
  function place({ dropdown, control, isOpen }) {
    if (!isOpen) return;
    const by = control.getBoundingClientRect(), { clientWidth, clientHeight } = document.documentElement;
    const width = Math.min(Math.max(by.width, 400), clientWidth - 16);
    const isAbove = clientHeight - by.bottom < Math.min(380, by.top);
    Object.assign(dropdown.style, {
      width: `${width}px`,
      left: `${Math.min(by.left, clientWidth - width - 8)}px`,
      top: isAbove ? "auto" : `${by.bottom + 4}px`,
      bottom: isAbove ? `${clientHeight - by.top + 4}px` : "auto",
    });
  }

  function build(select) {
    const { picker: url, nothing, failed, more, remove } = select.dataset, answers = new Map();
    const picker = new TomSelect(select, {
      allowEmptyOption: !select.required,
      closeAfterSelect: true,
      maxOptions: null,
      refreshThrottle: 0,
      searchField: ["text", "note"],
      plugins: select.multiple ? { remove_button: { title: remove } } : {},
      onDelete: () => select.multiple,
      render: {
        option: (data) => drawn(data, true),
        item: (data) => drawn(data, false),
        loading: () => element("div", "no-results", "…"),
        no_results: ({ input }) => element("div", "no-results", answers.get(input) === null ? failed : nothing),
      },
      ...(url && searching(url, answers)),
    });
    const { wrapper, control_input: box, dropdown_content: list } = picker;
    picker.positionDropdown = () => place(picker);
    picker.on("type", (text) => wrapper.classList.toggle("is-typed", Boolean(text)));
    picker.on("dropdown_close", () => wrapper.classList.remove("is-typed"));
    if (more) picker.dropdown.append(element("small", "more", more));
    // What is typed to search is no change to the form.
    for (const name of ["input", "change"]) wrapper.addEventListener(name, (event) => event.stopPropagation());
    for (const name of ["aria-describedby", "aria-invalid"]) {
      if (select.hasAttribute(name)) box.setAttribute(name, select.getAttribute(name));
    }
    if (!box.hasAttribute("aria-labelledby")) {
      const name = select.getAttribute("aria-label") ?? select.labels[0]?.firstChild.textContent.trim();
      for (const part of name ? [box, list] : []) part.setAttribute("aria-label", name);
    }
    select.setAttribute("aria-hidden", "true");
    pickers.add(picker);
    if (box.id === focusedId || document.activeElement === select || select.autofocus) {
      picker.settings.openOnFocus = false;
      box.focus();
      picker.settings.openOnFocus = true;
    }
  }

  function refresh() {
    for (const picker of [...pickers].filter(({ input }) => !input.isConnected)) {
      pickers.delete(picker);
      picker.destroy();
    }
    for (const select of document.querySelectorAll("select[data-picker]")) if (!select.tomselect) build(select);
    focusedId = null;
  }
  refresh();
  // htmx and drafts.js both replace forms.
  new MutationObserver(refresh).observe(document.body, { childList: true, subtree: true });
  document.addEventListener("htmx:beforeSwap", () => { focusedId = document.activeElement?.id; });
  document.addEventListener("scroll", () => pickers.forEach(place), true);

  // A draft, a reset or Back sets the <select> itself.
  function follow(picker) {
    const values = [...picker.input.selectedOptions].map(({ value }) => value).filter(Boolean);
    if (String(values) !== String(picker.items.filter(Boolean))) picker.sync();
  }
  document.addEventListener("input", ({ target }) => target.tomselect && follow(target.tomselect), true);
  for (const name of ["reset", "pageshow"]) addEventListener(name, () => setTimeout(() => pickers.forEach(follow)));
})();

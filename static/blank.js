"use strict";

// The blank's editor: the server sets an order on the blank after each change.
{
  const form = document.getElementById("blank"), frame = form.querySelector("iframe");
  const problems = document.getElementById("problems");
  let timer, asked = 0, isEdited = false;

  function tell(texts) {
    problems.replaceChildren(...texts.map((text) =>
      Object.assign(document.createElement("p"), { className: "notice error", textContent: text })));
  }

  async function preview() {
    const own = ++asked;
    const answer = await fetch(form.dataset.preview, { method: "POST", body: new FormData(form) }).catch(() => null);
    if (answer?.status === 422) return tell([await answer.text()]);
    if (!answer?.ok || answer.redirected) return;
    const made = await answer.json();
    if (own !== asked) return;
    // Written into the frame, whose policy allows the protocol's styles and no script.
    const view = frame.contentWindow, place = view.scrollY, root = view.document.documentElement;
    root.innerHTML = made.page;
    root.className = made.page.match(/<html[^>]* class="([^"]*)"/)[1];
    view.scrollTo(0, place);
    // What saving was refused for stays until something is changed.
    if (isEdited) tell(made.problems);
  }

  function showLanguage() {
    for (const part of form.querySelectorAll("[data-language]")) {
      part.hidden = part.dataset.language !== form.elements.language.value && !part.querySelector(".errorlist");
    }
  }

  form.addEventListener("input", () => {
    isEdited = true;
    showLanguage();
    clearTimeout(timer);
    timer = setTimeout(preview, 300);
  });

  form.addEventListener("click", ({ target }) => {
    if (target.matches("[data-adds-paragraph]")) {
      const row = form.querySelector(".sections > [hidden]");
      row.parentElement.append(row);
      row.hidden = false;
      row.querySelector(".field:not([hidden]) input").focus();
      target.disabled = !form.querySelector(".sections > [hidden]");
    }
    if (!target.dataset.moves) return;
    const rows = [...form.querySelectorAll(".sections > :not([hidden])")], row = target.closest("li");
    if (target.dataset.moves === "up") rows[rows.indexOf(row) - 1]?.before(row);
    else rows[rows.indexOf(row) + 1]?.after(row);
    target.focus();
    form.dispatchEvent(new Event("input"));
  });

  showLanguage();
  addEventListener("load", preview);
}

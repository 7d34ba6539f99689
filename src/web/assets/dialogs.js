// Opens the board's dialogs. A `data-preview` button shows what a form would do,
// and a `data-after-preview` button can be pressed only while that preview fits the form.
// A `data-not-previewed` field may be filled in afterwards.

import { within } from "./events.js";
import { offerRepeatedTimes } from "./times.js";

/**
 * With values, the form begins afresh with those. Without, it keeps what was last typed.
 * @param {string} id
 * @param {Record<string, string>} [values]
 */
export function openDialog(id, values) {
  const dialog = document.getElementById(id);
  const form = dialog?.querySelector("form");
  if (!(dialog instanceof HTMLDialogElement) || !form) return;
  if (values) form.reset();
  for (const [name, value] of Object.entries(values ?? {})) {
    const field = form.querySelector(`[name=${name}]`);
    if (field instanceof HTMLInputElement && field.type === "checkbox") field.checked = value === "true";
    else if (field instanceof HTMLInputElement || field instanceof HTMLSelectElement) field.value = value;
  }
  forgetPreview(form);
  offerRepeatedTimes();
  dialog.showModal();
}

/** @param {string} id */
export function preview(id) {
  const button = document.querySelector(`#${id} [data-preview]`);
  if (button instanceof HTMLButtonElement) button.form?.requestSubmit(button);
}

/** What each form held when its preview was asked for. @type {WeakMap<Element, string>} */
const previewed = new WeakMap();

/** @param {HTMLFormElement} form */
function contents(form) {
  return JSON.stringify([...new FormData(form)]);
}

/** @param {Element} form */
function forgetPreview(form) {
  form.querySelector("[data-outcome]")?.toggleAttribute("hidden", true);
  form.querySelector("[data-after-preview]")?.toggleAttribute("disabled", true);
}

document.addEventListener("click", (event) => {
  const opener = within(event, "[data-dialog]");
  const [id, values] = [opener?.getAttribute("data-dialog"), opener?.getAttribute("data-fill")];
  if (id) openDialog(id, values == null ? undefined : Object.fromEntries(new URLSearchParams(values)));
  if (id === "expedite") preview(id);
  within(event, "[data-close]")?.closest("dialog")?.close();
});

document.addEventListener("input", (event) => {
  const form = within(event, "form:has([data-after-preview])");
  if (form && !within(event, "[data-not-previewed]")) forgetPreview(form);
});

document.addEventListener(
  "submit",
  ({ target }) => {
    if (target instanceof HTMLFormElement && !target.hasAttribute("aria-busy"))
      previewed.set(target, contents(target));
  },
  true,
);

document.addEventListener("command:done", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || !(event instanceof CustomEvent)) return;
  if (event.detail?.hasAttribute("data-final")) return form.reset();
  const button = form.querySelector("[data-after-preview]");
  if (button && previewed.get(form) !== contents(form)) forgetPreview(form);
  else button?.removeAttribute("disabled");
});

// A dialog gives the focus back to its opener by itself, unless an update has taken that away.
document.addEventListener(
  "close",
  () => {
    const fallback = document.querySelector(".detail") ?? document.getElementById("chart");
    const isLost = document.activeElement?.matches("body, dialog:not([open]) *");
    if (isLost && fallback instanceof HTMLElement) fallback.focus({ preventScroll: true });
  },
  true,
);

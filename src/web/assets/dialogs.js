// Opens the board's dialogs. A `data-preview` button shows what a form would do,
// and a `data-after-preview` button can be pressed only while that preview fits the form.
// A `data-not-previewed` field may be filled in afterwards.
// A preview is marked as stale once its form or the plan has changed.

import { within } from "./events.js";
import { offerRepeatedTimes } from "./times.js";

const FORM_CHANGED = "Out of date: the form has changed since this answer. Ask again.";
const PLAN_CHANGED = "Out of date: the plan has changed since this answer. Going ahead checks it again.";

/**
 * The answer that each form shows: what the form held when it was asked for, and which plan it is about.
 * Only a preview has a plan.
 * @type {WeakMap<Element, { contents: string, plan?: string }>}
 */
const answered = new WeakMap();
/** The same, of what each form last sent. @type {WeakMap<Element, { contents: string, plan: string }>} */
const sent = new WeakMap();

/**
 * The form begins afresh, with these values.
 * @param {string} id
 * @param {Record<string, string>} [values]
 */
export function openDialog(id, values = {}) {
  const dialog = document.getElementById(id);
  const form = dialog?.querySelector("form");
  if (!(dialog instanceof HTMLDialogElement) || !form) return;
  form.reset();
  for (const part of form.querySelectorAll("details")) part.open = false;
  for (const [name, value] of Object.entries(values)) {
    const field = form.querySelector(`[name=${name}]`);
    if (field instanceof HTMLInputElement && field.type === "checkbox") field.checked = value === "true";
    else if (field instanceof HTMLInputElement || field instanceof HTMLSelectElement) field.value = value;
  }
  answered.delete(form);
  form.querySelector("[data-outcome]")?.toggleAttribute("hidden", true);
  checkAnswer(form);
  offerRepeatedTimes();
  dialog.showModal();
}

/** @param {string} id */
export function preview(id) {
  const button = document.querySelector(`#${id} [data-preview]`);
  if (button instanceof HTMLButtonElement) button.form?.requestSubmit(button);
}

/** @param {HTMLFormElement} form */
function contents(form) {
  const isPreviewed = (/** @type {string} */ name) =>
    !form.querySelector(`[name="${name}"][data-not-previewed]`);
  return JSON.stringify([...new FormData(form)].filter(([name]) => isPreviewed(name)));
}

function currentPlan() {
  return document.querySelector("[data-plan]")?.getAttribute("data-plan") ?? "";
}

/**
 * Says whether the answer is stale. A preview of an older plan can still be taken, since the daemon
 * keeps what it showed or else answers anew. In a busy plant no preview would last long enough otherwise.
 * @param {HTMLFormElement} form
 */
function checkAnswer(form) {
  const answer = answered.get(form);
  const isPreview = answer?.plan !== undefined;
  const fitsForm = answer?.contents === contents(form);
  form.querySelector("[data-after-preview]")?.toggleAttribute("disabled", !(isPreview && fitsForm));
  let remark = "";
  if (answer && !fitsForm) remark = FORM_CHANGED;
  else if (isPreview && answer.plan !== currentPlan()) remark = PLAN_CHANGED;
  const note = form.querySelector(".stale");
  if (note && note.textContent !== remark) note.textContent = remark;
  note?.toggleAttribute("hidden", remark === "");
}

/** @param {Event} event */
function previewingForm(event) {
  const form = within(event, "dialog form:has([data-preview])");
  return form instanceof HTMLFormElement ? form : null;
}

/** @param {Event} event `command:done` or `command:refused` */
function noteAnswer(event) {
  const form = previewingForm(event);
  if (!form || !(event instanceof CustomEvent)) return;
  const isDone = event.type === "command:done";
  const wasPreview = answered.get(form)?.plan !== undefined;
  // A refused change leaves its preview in force, or brings a new one.
  const isPreview = event.detail?.hasAttribute("data-preview") ? isDone : wasPreview && !isDone;
  const asked = sent.get(form);
  if (asked) answered.set(form, isPreview ? asked : { contents: asked.contents });
  checkAnswer(form);
}

document.addEventListener("click", (event) => {
  const opener = within(event, "[data-dialog]");
  const id = opener?.getAttribute("data-dialog");
  if (id) openDialog(id, Object.fromEntries(new URLSearchParams(opener?.getAttribute("data-fill") ?? "")));
  if (id === "expedite") preview(id);
  within(event, "[data-close]")?.closest("dialog")?.close();
});

document.addEventListener("input", (event) => {
  const form = previewingForm(event);
  if (form) checkAnswer(form);
});

document.addEventListener("feed:swap", () => {
  const form = document.querySelector("dialog[open] form:has([data-preview])");
  if (form instanceof HTMLFormElement) checkAnswer(form);
});

document.addEventListener(
  "submit",
  (event) => {
    const form = previewingForm(event);
    if (form && !form.hasAttribute("aria-busy"))
      sent.set(form, { contents: contents(form), plan: currentPlan() });
  },
  true,
);

document.addEventListener("command:done", noteAnswer);
document.addEventListener("command:refused", noteAnswer);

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

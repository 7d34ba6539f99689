// The planner's board: its links, its search and its dialogs.

import { within } from "./chart.js";
import { look } from "./view.js";

const importForm = document.querySelector("#import form");
/** @type {AbortController | undefined} */
let previewing;

/** @param {Element} opener */
function openDialog(opener) {
  const dialog = document.getElementById(opener.getAttribute("data-dialog") ?? "");
  const form = dialog?.querySelector("form");
  if (!(dialog instanceof HTMLDialogElement) || !form) return;
  const order = opener.getAttribute("data-order");
  if (order !== null) form.querySelector("[name=id]")?.setAttribute("value", order);
  form.querySelector("[data-outcome]")?.toggleAttribute("hidden", true);
  dialog.showModal();
  const first = form.querySelector("[data-on-opening]");
  if (first instanceof HTMLElement) form.requestSubmit(first);
}

/**
 * Shows how the daemon reads the chosen file, and allows the import only if it can.
 * @param {HTMLFormElement} form
 */
async function preview(form) {
  const [place, button] = [form.querySelector("#preview"), form.querySelector("button.primary")];
  if (!place || !button) return;
  previewing?.abort();
  previewing = new AbortController();
  const { signal } = previewing;
  button.toggleAttribute("disabled", true);
  place.textContent = "";
  if (!form.checkValidity()) return;
  place.textContent = "Reading…";
  try {
    const response = await fetch("/orders/import/preview", {
      method: "POST",
      body: new FormData(form),
      signal,
    });
    const text = await response.text();
    if (response.ok) place.innerHTML = text;
    else place.textContent = text;
    button.toggleAttribute("disabled", !place.querySelector("[data-ready]"));
  } catch {
    if (!signal.aborted) place.textContent = "The file could not be sent. Choose it again.";
  }
}

document.addEventListener("click", (event) => {
  const link = within(event, "a[href^='?']");
  if (link && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    look(Object.fromEntries(new URLSearchParams(link.getAttribute("href") ?? "")));
    if (link.matches(".tile")) document.querySelector(".orders")?.scrollIntoView({ block: "nearest" });
  }
  const opener = within(event, "[data-dialog]");
  if (opener) openDialog(opener);
  within(event, "[data-close]")?.closest("dialog")?.close();
  if (!within(event, ".menu summary")) document.querySelector(".menu")?.removeAttribute("open");
  // A browser tells of no change when a corrected file is chosen under the same name.
  const file = within(event, "input[type=file]");
  if (file instanceof HTMLInputElement) file.value = "";
});

document.addEventListener("input", ({ target }) => {
  if (target instanceof HTMLInputElement && target.id === "search") look({ search: target.value, page: "" });
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !within(event, "dialog")) look({ order: "", batch: "" });
});

if (importForm instanceof HTMLFormElement) {
  importForm.addEventListener("change", () => {
    importForm.querySelector("[data-outcome]")?.toggleAttribute("hidden", true);
    preview(importForm);
  });
  importForm.addEventListener("command:done", () => {
    importForm.reset();
    preview(importForm);
  });
}

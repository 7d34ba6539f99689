// The import dialog: shows how the daemon reads the chosen file, and allows the import only if it can.

import { openDialog } from "./dialogs.js";
import { within } from "./events.js";
import { morph } from "./morph.js";

/** @type {AbortController | undefined} */
let previewing;

/** @param {HTMLFormElement} form */
async function preview(form) {
  const [place, button] = [form.querySelector("#preview"), form.querySelector("#import-button")];
  if (!place || !button) return;
  previewing?.abort();
  previewing = new AbortController();
  const { signal } = previewing;
  button.toggleAttribute("disabled", true);
  if (!form.checkValidity()) return showBesideChoices(place, "");
  place.setAttribute("aria-busy", "true");
  try {
    const response = await fetch("/orders/import/preview", {
      method: "POST",
      body: new FormData(form),
      signal,
    });
    const text = await response.text();
    if (response.ok) {
      const template = document.createElement("template");
      template.innerHTML = text;
      morph(place, template.content);
    } else showBesideChoices(place, text);
    button.toggleAttribute("disabled", !place.querySelector("[data-ready]"));
  } catch {
    if (!signal.aborted) showBesideChoices(place, "The file could not be sent. Choose it again.");
  }
  if (!signal.aborted) place.removeAttribute("aria-busy");
}

/**
 * Puts a message in place of the preview, and keeps what was chosen about the file.
 * @param {Element} place
 * @param {string} message
 */
function showBesideChoices(place, message) {
  const choices = place.querySelector(".layout");
  for (const node of [...place.childNodes]) if (node !== choices) node.remove();
  if (message) place.append(message);
}

/** @param {Event} event */
function formOf(event) {
  const form = within(event, "#import form");
  return form instanceof HTMLFormElement ? form : null;
}

document.addEventListener("change", (event) => {
  const form = formOf(event);
  if (!form || within(event, "[name=name]")) return;
  form.querySelector("[data-outcome]")?.toggleAttribute("hidden", true);
  preview(form);
});

document.addEventListener("command:done", (event) => {
  const form = formOf(event);
  if (!form || (event instanceof CustomEvent && event.detail?.hasAttribute("data-keeps"))) return;
  form.reset();
});

document.addEventListener("reset", (event) => {
  const form = formOf(event);
  if (!form) return;
  previewing?.abort();
  form.querySelector("#preview")?.replaceChildren();
  form.querySelector("#preview")?.removeAttribute("aria-busy");
  form.querySelector("#import-button")?.toggleAttribute("disabled", true);
});

// The refusal may have come from a change that the preview does not show yet.
document.addEventListener("command:refused", (event) => {
  const form = formOf(event);
  if (form) preview(form);
});

// Enter would press the form's first button, which saves the layout. Only the layout's name may mean that.
document.addEventListener("keydown", (event) => {
  const field = within(event, "#import input:not([name=name], [type=file])");
  if (event.key !== "Enter" || !field) return;
  event.preventDefault();
  field.dispatchEvent(new Event("change", { bubbles: true }));
});

// A browser tells of no change when a corrected file is chosen under the same name.
document.addEventListener("click", (event) => {
  const file = within(event, "#import input[type=file]");
  if (file instanceof HTMLInputElement) file.value = "";
});

// Other pages link to the dialog.
if (location.hash === "#import") {
  history.replaceState(null, "", location.pathname + location.search);
  openDialog("import");
}

// The planner's board: its links, its search and its dialogs.

import { within } from "./chart.js";
import { look } from "./view.js";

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
});

document.addEventListener("input", ({ target }) => {
  if (target instanceof HTMLInputElement && target.id === "search") look({ search: target.value, page: "" });
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !within(event, "dialog")) look({ order: "", batch: "" });
});


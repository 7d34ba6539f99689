// Posts each `data-command` form without leaving the page, and shows the daemon's answer:
// in the form's `data-outcome` element if it has one, and otherwise in the page's notice.
// A form whose command was carried out gets a bubbling `command:done` event, whose detail is the button.

const PATIENCE_MS = 60_000;
const NOTICE_MS = { done: 5000, refused: 20_000 };
const NO_ANSWER = "No answer came. When the connection is back, check whether this went through.";

const notice = document.getElementById("notice");
/** @type {number | undefined} */
let noticeTimer;

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 */
async function submit(form, button) {
  const url = button?.getAttribute("formaction") ?? form.getAttribute("action") ?? "";
  const body = encode(form, button);
  form.setAttribute("aria-busy", "true");
  const { ok, text } = await post(url, body);
  form.removeAttribute("aria-busy");
  show(form, ok ? "done" : "refused", text);
  if (ok) form.dispatchEvent(new CustomEvent("command:done", { bubbles: true, detail: button }));
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 */
function encode(form, button) {
  const fields = new FormData(form);
  if (button instanceof HTMLButtonElement && button.name) fields.append(button.name, button.value);
  if (form.enctype === "multipart/form-data") return fields;
  return new URLSearchParams([...fields].map(([name, value]) => [name, String(value)]));
}

/**
 * @param {string} url
 * @param {FormData | URLSearchParams} body
 */
async function post(url, body) {
  try {
    const response = await fetch(url, { method: "POST", body, signal: AbortSignal.timeout(PATIENCE_MS) });
    const text = await response.text();
    if (response.ok) return { ok: true, text };
    const isOurs = response.headers.get("content-type")?.startsWith("text/plain");
    return { ok: false, text: isOurs ? text : NO_ANSWER };
  } catch {
    return { ok: false, text: NO_ANSWER };
  }
}

/**
 * @param {HTMLFormElement} form
 * @param {"done" | "refused"} outcome
 * @param {string} text
 */
function show(form, outcome, text) {
  const place = (form.isConnected && form.querySelector("[data-outcome]")) || notice;
  if (!place) return;
  place.setAttribute("data-outcome", outcome);
  place.textContent = text;
  place.toggleAttribute("hidden", text === "");
  if (place !== notice) return;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(dismiss, NOTICE_MS[outcome]);
}

function dismiss() {
  notice?.toggleAttribute("hidden", true);
}

notice?.addEventListener("click", dismiss);
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || !form.hasAttribute("data-command")) return;
  event.preventDefault();
  if (!form.hasAttribute("aria-busy")) submit(form, event.submitter);
});

// Shows a notice in a browser that lacks what the other scripts and the styles need.
// It is no module, and keeps to old syntax, so that such a browser can still run it.
{
  const styles = typeof CSS === "object" || typeof CSS === "function";
  const isRecent =
    styles &&
    CSS.supports("selector(:has(a))") &&
    CSS.supports("height", "1dvh") &&
    typeof AbortSignal === "function" &&
    "timeout" in AbortSignal &&
    "inert" in HTMLElement.prototype;
  const notice = document.getElementById("old-browser");
  if (notice) notice.hidden = isRecent;
}

// One-key actions: an element with data-key="KeyS" answers to that key. Keys are matched by their place
// on the keyboard, so they work in the Ukrainian layout too. Every action also works without this script.
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
  if (event.target.matches("input, textarea, select")) {
    if (event.key === "Escape") event.target.blur();
    return;
  }
  const element = document.querySelector(`[data-key="${CSS.escape(event.code)}"]`);
  if (!element) return;
  event.preventDefault();
  if (element.matches("input")) element.focus();
  else element.click();
});

// A second key press before the next page arrives would decide the same pair again.
document.addEventListener("submit", (event) => {
  if (event.target.method !== "post") return;
  if (document.body.ariaBusy === "true") event.preventDefault();
  document.body.ariaBusy = "true";
});
window.addEventListener("pageshow", () => document.body.removeAttribute("aria-busy"));

// Inside Airflow's frame the keys would otherwise go to Airflow.
if (window.top !== window) window.focus();

// Every shortcut is registered here, so that "?" can list them.
ecg.keys = (() => {
  const NAMES = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", " ": "Space" };
  const TAKES_ALL_KEYS =
    "input:not([type=checkbox], [type=radio]), textarea, select, [contenteditable], dialog, [role=dialog], " +
    "[role=grid], [role=treegrid], [aria-haspopup], [role=slider]:not(.cursor-slider)";
  const TAKES_SPACE = "button, summary, input";
  const TAKES_ARROWS = "[type=radio], .table, [role=tab]";
  const bindings = [];

  /**
   * `keys` are KeyboardEvent.key values, with "Ctrl+" (also ⌘) and "Shift+" in front where needed. They work
   * while an element that matches `within` is in the page. `run` gets the key; later bindings win.
   */
  function add({ keys, label, within = "body", run }) {
    bindings.unshift({ keys, label, within, run });
  }

  const active = () => bindings.filter(({ within }) => document.querySelector(within));

  function nameOf({ key, ctrlKey, metaKey, shiftKey }) {
    const isLetter = /^[a-z]$/i.test(key);
    const shift = shiftKey && (isLetter || key.length > 1) ? "Shift+" : "";
    return (ctrlKey || metaKey ? "Ctrl+" : "") + shift + (isLetter ? key.toLowerCase() : key);
  }

  function belongsToControl({ target, key }) {
    if (target.closest(TAKES_ALL_KEYS)) return true;
    if (key === " " || key === "Enter") return target.closest(TAKES_SPACE) || (key === "Enter" && target.closest("a"));
    return key.startsWith("Arrow") && target.closest(TAKES_ARROWS);
  }

  document.addEventListener("keydown", (event) => {
    if (!event.key || event.altKey || event.defaultPrevented || belongsToControl(event)) return;
    const name = nameOf(event);
    const binding = active().find(({ keys }) => keys.includes(name));
    if (!binding) return;
    event.preventDefault();
    binding.run(name);
  });

  function listKeys() {
    const caps = (key) => ecg.element("kbd", {}, key.replace(/Arrow\w+| $/, (name) => NAMES[name]));
    const winners = active();
    const isReachable = (binding) => binding.keys.some((key) => winners.find(({ keys }) => keys.includes(key)) === binding);
    const rows = winners
      .filter(isReachable)
      .reverse()
      .flatMap(({ keys, label }) => [ecg.element("dt", {}, ...keys.map(caps)), ecg.element("dd", {}, label)]);
    document.querySelector(".key-list").replaceChildren(...rows);
    document.getElementById("key-list").showModal();
  }

  ecg.actions.keys = listKeys;
  add({ keys: ["?"], label: "List the keys", run: listKeys });
  return { add };
})();

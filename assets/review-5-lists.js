// The queue of doubtful windows and the log of corrections, from pages/review/lists.py.
// They are built here because each Dash component in the page slows every callback.
ecg.review.lists = (() => {
  const { sheet } = ecg.review;
  const { element } = ecg;
  let asked = 0;

  const icon = (name) => element("span", { className: `icon icon-${name}`, ariaHidden: "true" });
  const span = (className, text) => element("span", { className }, text);

  /** A button that review-8-commands.js obeys. Values that are null are left out of its data. */
  function button(properties, data, ...children) {
    const made = element("button", { type: "button", ...properties }, ...children);
    for (const [name, value] of Object.entries(data)) if (value !== null) made.dataset[name] = value;
    return made;
  }

  function queueItem({ recording, time_s, label, why, meaning, doubt, is_reviewed }) {
    const data = { review: "visit", recording, time: time_s, reviewed: is_reviewed, tip: meaning };
    const state = span("visually-hidden", is_reviewed ? ", reviewed" : "");
    const parts = [icon("check"), span("", label), state, span("hint", why), span("review-doubt", doubt)];
    return element("li", {}, button({}, data, ...parts));
  }

  function logItem({ number, text, when, turn, place, has_no_effect }) {
    const link = { className: "button quiet", ariaLabel: `Show entry ${number}` };
    const head = place
      ? button(link, { review: "show-correction", tip: "Show it on the paper", ...place }, number)
      : span("hint", number);
    const words = element("p", { title: when }, text, ...(has_no_effect ? [" ", span("badge warning", "No effect")] : []));
    if (!turn) return element("li", { className: "muted" }, head, words);
    const label = `${turn === "undo" ? "Undo" : "Redo"} entry ${number}`;
    const action = button({ className: "button quiet square", ariaLabel: label }, { review: turn, number, tip: label }, icon(turn));
    return element("li", { className: turn === "redo" ? "undone" : "" }, head, words, action);
  }

  /** A list that has not changed is left alone, and one that has keeps the focus in its row. */
  function show(list, rows, item, ifEmpty) {
    if (list.shown === JSON.stringify(rows)) return;
    list.shown = JSON.stringify(rows);
    const buttons = () => [...list.querySelectorAll("button")];
    const focused = buttons().indexOf(document.activeElement);
    list.replaceChildren(rows.length ? element("ol", {}, ...rows.map(item)) : element("p", { className: "hint" }, ifEmpty));
    buttons()[focused]?.focus({ preventScroll: true });
  }

  async function refresh() {
    const [{ root }, turn] = [sheet, ++asked];
    try {
      const address = ecg.url("/api/review/lists", { case: ecg.cursor.case, lead: ecg.cursor.lead });
      const { queue, log, history } = await (await ecg.request(address)).json();
      if (turn !== asked || !root.isConnected) return;
      show(root.querySelector(".review-log"), log, logItem, "None yet. The automatic marks are always kept.");
      if (queue) show(root.querySelector(".review-queue"), queue, queueItem, "No window of this lead is in doubt.");
      ecg.review.edits.learnHistory(history);
    } catch (error) {
      ecg.notify(error.message, { error: true });
    }
  }

  return { refresh };
})();

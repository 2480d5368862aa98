// The ways from a window's numbers to its beats: their table, and clicks in the figures.
(() => {
  const { sheet, edits, revealBeat } = ecg.review;
  const { element } = ecg;

  /** Built here, as a few hundred Dash components would slow every step of the cursor. */
  function showBeats(table) {
    const cell = (text) => element("td", { className: "number" }, text);
    const row = ({ time_s, values, fate, is_kept }) => {
      const link = element("button", { type: "button", className: "button quiet" }, `${time_s.toFixed(2)} s`);
      Object.assign(link.dataset, { review: "show-beat", time: time_s });
      const cells = [element("td", {}, link), ...values.map(cell), element("td", {}, fate)];
      return element("tr", { className: is_kept ? "" : "muted" }, ...cells);
    };
    const whole = ({ values, fate }) =>
      element("tr", { className: "review-whole" }, element("td", {}, "Window"), ...values.map(cell), element("td", {}, fate));
    const rows = [...(table?.window ? [whole(table.window)] : []), ...(table?.beats ?? []).map(row)];
    document.querySelector(".review-beats tbody")?.replaceChildren(...rows);
    if (table) sheet.root.classList.remove("detail-due");
  }

  function onClickIn(graph, run) {
    ecg.watch(`#${graph} .js-plotly-plot:has(.main-svg)`, (plot) => plot.on("plotly_click", ({ points }) => run(points[0])));
  }

  onClickIn("review-beats-before", ({ data }) => revealBeat(data.meta.beat_s));
  onClickIn("review-candidates", ({ customdata }) => edits.goTo(sheet.role, customdata));

  ecg.review.showBeats = showBeats;
})();

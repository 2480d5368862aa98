// Figures download as they stand, on white, under a caption that says what they show and whether it is simulated.
(() => {
  const CAPTION_PX = 26;
  const PNG_SCALE = 3;
  const asText = (text) => ecg.element("span", {}, text).innerHTML;

  function caption(plot) {
    const card = plot.closest(".figure-card");
    const time = document.querySelector(".cursor-time")?.textContent;
    const moves = plot.data.some(({ meta }) => meta?.frames?.y.points > 1 || meta?.signal || meta?.rows);
    const isSimulated = document.querySelector(".page .badge.simulated") !== null;
    const showsOneLead = time && !plot.layout.meta?.cursor?.leads && !plot.layout.meta?.all_leads;
    const parts = [card.querySelector("h2").innerText, showsOneLead && ecg.cursor.lead, moves && time];
    return [isSimulated && "Simulated", ...parts].filter(Boolean).map(asText).join(" · ");
  }

  async function download(id, format) {
    const plot = document.getElementById(id).querySelector(".js-plotly-plot");
    const { data, layout } = ecg.scrub.snapshot(plot);
    const { width, height, margin } = plot._fullLayout;
    Object.assign(layout, {
      paper_bgcolor: "#fff",
      margin: { ...margin, t: margin.t + CAPTION_PX },
      title: { text: caption(plot), font: { size: 11 }, x: 0.01, xanchor: "left", y: 1, yanchor: "top", pad: { t: 8 } },
    });
    const size = { width: Math.max(width, 480), height: Math.max(height, 280) + CAPTION_PX };
    const scale = format === "png" ? PNG_SCALE : 1;
    await Plotly.downloadImage({ data, layout }, { format, filename: id, scale, ...size });
  }

  document.addEventListener("click", ({ target }) => {
    const choice = target.closest("[data-download]")?.dataset;
    if (!choice) return;
    download(choice.graph, choice.download).catch(() => ecg.notify("The figure could not be saved.", { error: true }));
  });
})();

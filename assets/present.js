// Present: playing the occlusion from its start, and the full screen.
(() => {
  const LEAD_IN_S = 10;

  ecg.actions.replay = () => {
    const { cursor } = ecg;
    cursor.set({ time: cursor.snap((cursor.info.inflation_s ?? 0) - LEAD_IN_S) });
    const span = document.querySelector(".present").dataset.openingSpan;
    cursor.play(true, span ? JSON.parse(span)[1] - LEAD_IN_S : Infinity);
    // Space should now pause, not press this button again.
    document.querySelector(".cursor-slider").focus();
  };

  function toggleFullScreen() {
    const change = document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen();
    change.catch(() => ecg.notify("The browser does not allow a full screen here.", { error: true }));
  }
  ecg.actions["full-screen"] = toggleFullScreen;
  ecg.keys.add({ keys: ["f"], label: "Full screen", within: ".present", run: toggleFullScreen });
})();

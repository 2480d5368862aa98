// The browser's side of a job's panel. See jobs/panel.py.
(() => {
  const QUICK_POLLS = 15;
  const SLOWER_BY_MS = 60;
  const LONGEST_PAUSE_MS = 900;
  const promptFetch = window.fetch;
  let polls = 0;

  // Dash polls at one fixed rate. Ours suits a job of a second, so a page that only waits slows down.
  window.fetch = async (resource, options) => {
    polls = String(resource).includes("cacheKey=") ? polls + 1 : 0;
    const pause = Math.min((polls - QUICK_POLLS) * SLOWER_BY_MS, LONGEST_PAUSE_MS);
    if (pause > 0) await new Promise((resume) => setTimeout(resume, pause));
    return promptFetch(resource, options);
  };

  window.dash_clientside ??= {};
  dash_clientside.jobs = {
    /** Tells the page that showed a job's panel that the job has succeeded. */
    announce(outcome) {
      if (outcome?.store) dash_clientside.set_props(outcome.store, { data: outcome.data });
      return dash_clientside.no_update;
    },
    showResult(done) {
      if (done) ecg.reload();
    },
  };
})();

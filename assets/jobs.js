// Tells the page that showed a job's panel that the job has succeeded.
window.dash_clientside = window.dash_clientside || {};
window.dash_clientside.jobs = {
  announce(outcome) {
    if (outcome?.store) {
      window.dash_clientside.set_props(outcome.store, { data: outcome.data });
    }
    return window.dash_clientside.no_update;
  },
};

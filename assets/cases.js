// The Cases screen: the buttons of each row, and buttons that fill in fields.
(() => {
  const set = (id, props) => dash_clientside.set_props(id, props);
  const byId = (id) => document.getElementById(id);

  ecg.actions.editCase = ({ dataset }) => set("cases-edit", { data: { case: dataset.case, at: Date.now() } });

  ecg.actions.renameCase = ({ dataset }) => {
    set("cases-picked", { data: dataset.case });
    set("cases-new-name", { value: dataset.name });
    byId("cases-rename").showModal();
    byId("cases-new-name").focus();
  };

  ecg.actions.deleteCase = ({ dataset }) => {
    set("cases-picked", { data: dataset.case });
    ecg.setText(document.querySelector(".cases-doomed"), dataset.name);
    byId("cases-delete").showModal();
  };

  ecg.actions.fillFields = ({ dataset }) => {
    for (const [name, value] of Object.entries(JSON.parse(dataset.values))) set({ cases: dataset.kind, name }, { value });
  };

  function changed(change) {
    for (const dialog of document.querySelectorAll(".cases-list dialog[open]")) dialog.close();
    if (!change?.deleted) return;
    // The bar's links would still lead to the deleted case.
    if (sessionStorage.getItem("ecg-dashboard-cursor")?.includes(change.deleted)) {
      sessionStorage.removeItem("ecg-dashboard-cursor");
    }
    for (const link of document.querySelectorAll("[data-nav]")) {
      if (link.search.includes(change.deleted)) link.search = "";
    }
    ecg.notify("The case was deleted.");
  }

  // Enter in an answer's field reads the file with it.
  document.addEventListener("keydown", ({ key, target }) => {
    if (key !== "Enter" || !target.matches?.("input")) return;
    target.closest(".cases-questions, .cases-more")?.querySelector(".button.primary").click();
  });

  window.dash_clientside ??= {};
  dash_clientside.cases = { changed };
})();

// The Cohort screen: every point and every row opens its patient's case.
(() => {
  const naturally = new Intl.Collator(undefined, { numeric: true });

  window.dashAgGridFunctions = {
    ...window.dashAgGridFunctions,
    cohortNumber: (value, decimals) => value?.toFixed(decimals) ?? "",
    cohortOrder: naturally.compare,
  };
  window.dashAgGridComponentFunctions = {
    ...window.dashAgGridComponentFunctions,
    CohortLink: ({ value, data }) => React.createElement(data.link ? "a" : "span", { href: data.link }, value),
  };

  /** A row is split between the pinned and the scrolling part of the grid; its link is in the first. */
  function openRow({ target }) {
    const row = target.closest?.(".cohort-patients .ag-row");
    if (!row || target.closest("a")) return;
    document.querySelector(`.cohort-patients .ag-row[row-id="${row.getAttribute("row-id")}"] a`)?.click();
  }

  document.addEventListener("click", openRow);
  document.addEventListener("keydown", (event) => event.key === "Enter" && openRow(event), true);

  function openPoint(click) {
    const [id, lead] = click?.points[0].customdata ?? [];
    if (id) ecg.navigate(ecg.url("/explore", { case: id, lead }));
  }

  window.dash_clientside ??= {};
  dash_clientside.cohort = { openPoint };
})();

// Keeps the address bar, the navigation and the screen in step. The address holds case, lead and time.
(() => {
  const { cursor } = ecg;
  const LAST_CURSOR_KEY = "ecg-dashboard-cursor";
  let visits = 0;
  let isLeaving = false;

  const pathOf = (address) => `/${address.pathname.slice(ecg.prefix.length)}`.replace(/(.)\/$/, "$1");
  const currentQuery = () => Object.fromEntries(new URLSearchParams(location.search));
  const navLinks = () => [...document.querySelectorAll("[data-nav]")];

  function route() {
    isLeaving = true;
    document.body.classList.add("loading");
    return { path: pathOf(location), query: currentQuery(), visit: String(++visits) };
  }

  const load = () => dash_clientside.set_props("shell-route", { data: route() });

  function navigate(address) {
    writeCursor();
    history.pushState(null, "", address);
    load();
  }

  function reload() {
    writeCursor();
    load();
  }

  function remember(query) {
    sessionStorage.setItem(LAST_CURSOR_KEY, JSON.stringify(query));
    history.replaceState(null, "", ecg.url(pathOf(location), { ...currentQuery(), ...query }));
    pointLinks();
  }

  function writeCursor() {
    if (isLeaving || !document.querySelector(".cursor-controls")) return;
    remember({ case: cursor.case, lead: cursor.lead, t: Number(cursor.time.toFixed(3)) });
  }

  /** Links to case screens carry the cursor, also from a screen that has none. */
  function pointLinks() {
    const last = JSON.parse(sessionStorage.getItem(LAST_CURSOR_KEY)) ?? {};
    for (const link of navLinks()) link.href = ecg.url(link.dataset.nav, link.dataset.needsCase === "true" ? last : {});
  }

  ecg.watch("[data-screen]", (page) => {
    isLeaving = false;
    document.body.classList.remove("loading");
    const current = navLinks().find((link) => link.dataset.nav === page.dataset.screen);
    for (const link of navLinks()) link.ariaCurrent = link === current ? "page" : null;
    // No case name: titles end up in the browser's history.
    document.title = current ? `${current.textContent} · ECG Dashboard` : "ECG Dashboard";
    if (current) history.replaceState(null, "", ecg.url(page.dataset.screen, currentQuery()));
    else sessionStorage.removeItem(LAST_CURSOR_KEY);
    pointLinks();
  });
  ecg.watch("[data-waiting-case]", ({ dataset }) => remember({ case: dataset.waitingCase }));
  document.addEventListener("ecg:settled", writeCursor);
  window.addEventListener("popstate", load);

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]");
    const isPlainClick = !(event.ctrlKey || event.metaKey || event.shiftKey || event.defaultPrevented);
    if (!link || !isPlainClick || link.target || link.origin !== location.origin) return;
    if (!navLinks().some(({ dataset }) => dataset.nav === pathOf(link))) return;
    event.preventDefault();
    writeCursor();
    navigate(link.hasAttribute("data-keeps-cursor") ? link.pathname + location.search : link.href);
  });

  const commands = {
    navigate: ({ address }) => navigate(address),
    reload,
    notify: ({ message, error }) => ecg.notify(message, { error }),
    refresh({ message }) {
      cursor.refresh();
      if (message) ecg.notify(message);
    },
  };
  Object.assign(ecg, { navigate, reload });
  window.dash_clientside ??= {};
  dash_clientside.shell = { start: route, obey: (command) => void commands[command.action](command) };
})();

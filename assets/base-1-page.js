// What every screen shares: addresses, requests, messages, tooltips, dialogs, menus and the theme.
// Dash loads assets in the order of their names, so the numbered base files come before any screen's.
window.ecg = (() => {
  const prefix = JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix;
  const NOTICE_MS = 5000;
  const THEME_KEY = "ecg-dashboard-theme";
  const watchers = [];
  const actions = {};

  /** The address of a screen or route under the app's prefix. */
  function url(path, query = {}) {
    const given = Object.entries(query).filter(([, value]) => value !== null && value !== undefined);
    return prefix + path.replace(/^\//, "") + (given.length ? `?${new URLSearchParams(given)}` : "");
  }

  /** Fetches an address made by `url`. A failure rejects with a message that is fit to show. */
  async function request(address, options = {}) {
    const response = await fetch(address, options).catch((error) => {
      if (error.name === "AbortError") throw error;
      throw new Error("The server cannot be reached. Check that it is running, then try again.");
    });
    if (response.ok) return response;
    const isPlain = response.headers.get("Content-Type")?.startsWith("text/plain");
    throw new Error(isPlain ? await response.text() : `The server answered ${response.status}. Reload the page.`);
  }

  function element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  /** Calls `setUp` once for each element that matches `selector`, now or later. */
  function watch(selector, setUp) {
    watchers.push({ selector, setUp, seen: new WeakSet() });
    findNewElements();
  }

  function findNewElements() {
    for (const { selector, setUp, seen } of watchers) {
      for (const found of document.querySelectorAll(selector)) {
        if (seen.has(found)) continue;
        seen.add(found);
        setUp(found);
      }
    }
  }
  new MutationObserver(findNewElements).observe(document.body, { childList: true, subtree: true });

  /** Changes an element's text without adding a node, which would wake every watcher. */
  function setText(target, text) {
    if (target.firstChild) target.firstChild.nodeValue = text;
    else target.append(text);
  }

  const toasts = document.body.appendChild(element("div", { className: "toasts", role: "status", popover: "manual" }));

  function notify(message, { error = false } = {}) {
    if ([...toasts.children].some((shown) => shown.firstChild.textContent === message)) return;
    const close = element("button", { className: "button quiet square", ariaLabel: "Dismiss" }, "×");
    const toast = element("div", { className: `toast ${error ? "error" : "good"}` }, element("p", {}, message), close);
    close.addEventListener("click", () => toast.remove());
    toasts.append(toast);
    // Showing it anew lifts it above any dialog that opened since.
    toasts.hidePopover();
    toasts.showPopover();
    if (!error) setTimeout(() => toast.remove(), NOTICE_MS);
  }

  const tip = document.body.appendChild(element("div", { className: "tip", popover: "manual", ariaHidden: "true" }));

  function showTip({ target, type }) {
    const owner = target.closest?.("[data-tip]");
    tip.hidePopover();
    if (!owner || (type === "focusin" && !owner.matches(":focus-visible"))) return;
    setText(tip, owner.dataset.tip);
    tip.showPopover();
    const box = owner.getBoundingClientRect();
    const fitsBelow = box.bottom + tip.offsetHeight + 12 < innerHeight;
    tip.style.left = `${Math.max(8, Math.min(box.left, innerWidth - tip.offsetWidth - 16))}px`;
    tip.style.top = `${fitsBelow ? box.bottom + 6 : box.top - tip.offsetHeight - 6}px`;
  }
  for (const type of ["pointerover", "focusin"]) document.addEventListener(type, showTip);
  for (const type of ["pointerdown", "keydown", "focusout", "scroll"]) {
    document.addEventListener(type, () => tip.hidePopover(), true);
  }

  function closeMenus(except) {
    for (const menu of document.querySelectorAll("details.menu[open]")) menu.open = menu.contains(except);
  }

  document.addEventListener("click", (event) => {
    const { target } = event;
    if (target.isConnected) closeMenus(target.closest("[data-download], .menu-panel a") ? null : target);
    if (target.closest("[data-closes]")) target.closest("dialog").close();
    const opener = target.closest("[data-opens]");
    if (opener) document.getElementById(opener.dataset.opens).showModal();
    const actor = target.closest("[data-action]");
    if (actor) actions[actor.dataset.action](actor);
  });
  document.addEventListener("keydown", ({ key, target }) => {
    if (key !== "Escape") return;
    target.closest("details.menu[open]")?.querySelector("summary").focus();
    closeMenus(null);
  });

  function setTheme(theme) {
    document.documentElement.dataset.theme = theme;
    document.dispatchEvent(new Event("ecg:theme"));
  }
  const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
  const followChoice = () => setTheme(localStorage.getItem(THEME_KEY) ?? (systemIsDark.matches ? "dark" : "light"));
  systemIsDark.addEventListener("change", followChoice);
  actions.theme = () => {
    localStorage.setItem(THEME_KEY, document.documentElement.dataset.theme === "dark" ? "light" : "dark");
    followChoice();
  };
  followChoice();

  /** Listens to "cursor" or "theme" for as long as `owner` is in the page. */
  function on(name, owner, listener) {
    const relay = (event) =>
      owner.isConnected ? listener(event.detail) : document.removeEventListener(`ecg:${name}`, relay);
    document.addEventListener(`ecg:${name}`, relay);
  }

  /** The value of a CSS colour variable, for a canvas: colour("ink"). */
  const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

  return { prefix, url, request, element, watch, setText, notify, actions, on, colour };
})();

// Says so in the page when the server is gone, refuses the login, or could not do what was asked.
(() => {
  const ASK_AGAIN_MS = 1500;
  const GONE =
    "The server is not answering, so your last action may not have been saved. " +
    "Nothing already stored is lost. Waiting for it to come back…";
  const BACK = "The server is back. Reload to see what is stored.";
  const PROXY_FAILURES = [502, 503, 504];
  const plainFetch = window.fetch.bind(window);
  let waiting = false;
  let leaving = false;

  function button(label, action) {
    const element = document.createElement("button");
    element.textContent = label;
    element.addEventListener("click", action);
    return element;
  }

  function show(message, { reload = false } = {}) {
    document.getElementById("server-notice")?.remove();
    const notice = document.createElement("div");
    notice.id = "server-notice";
    notice.setAttribute("role", "alert");
    const text = document.createElement("span");
    text.textContent = message;
    notice.append(text);
    if (reload) notice.append(button("Reload", () => location.reload()));
    notice.append(button("Dismiss", () => notice.remove()));
    // Anything outside an open modal dialog is hidden behind it.
    (document.querySelector("dialog:modal") ?? document.body).append(notice);
  }

  async function serverAnswers() {
    const config = JSON.parse(document.getElementById("_dash-config").textContent);
    const health = `${config.requests_pathname_prefix}healthz`;
    return plainFetch(health).then((response) => response.ok, () => false);
  }

  async function waitForServer() {
    if (waiting || leaving) return;
    waiting = true;
    show(GONE);
    do {
      await new Promise((resume) => setTimeout(resume, ASK_AGAIN_MS));
    } while (!(await serverAnswers()));
    waiting = false;
    show(BACK, { reload: true });
  }

  async function explain(response) {
    if (PROXY_FAILURES.includes(response.status)) return waitForServer();
    // A data route's own caller shows why its input was refused; a callback has no one to do so.
    const isCallback = response.url.includes("_dash-update-component");
    if (!isCallback && response.status < 500 && response.status !== 401) return;
    const { error } = await response.clone().json().catch(() => ({}));
    show(error ?? `The server refused this (status ${response.status}).`, { reload: response.status === 401 });
  }

  window.addEventListener("pagehide", () => (leaving = true));
  window.addEventListener("pageshow", () => (leaving = false));

  window.fetch = async (resource, options) => {
    try {
      const response = await plainFetch(resource, options);
      if (!response.ok) explain(response);
      return response;
    } catch (error) {
      if (error.name !== "AbortError") waitForServer();
      throw error;
    }
  };
})();

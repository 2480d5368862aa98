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

  const button = (label, onclick) => ecg.element("button", { className: "button", onclick }, label);

  function show(message, { reload = false } = {}) {
    document.getElementById("server-notice")?.remove();
    const notice = ecg.element("div", { id: "server-notice", role: "alert" }, ecg.element("p", {}, message));
    if (reload) notice.append(button("Reload", () => location.reload()));
    notice.append(button("Dismiss", () => notice.remove()));
    // Anything outside an open modal dialog is out of reach.
    (document.querySelector("dialog:modal") ?? document.body).append(notice);
  }

  const serverAnswers = () => plainFetch(ecg.url("/healthz")).then(({ ok }) => ok, () => false);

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
    // A data route's caller shows the cause itself; a callback has no one to do so.
    if (!response.url.includes("_dash-update-component")) return;
    const isPlain = response.headers.get("Content-Type")?.startsWith("text/plain");
    show(isPlain ? await response.clone().text() : `The server answered ${response.status}.`, { reload: true });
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

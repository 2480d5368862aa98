// Streams dropped or chosen files to the server, with a progress bar. See pages/drop_zone.py.
(() => {
  const megabytes = (bytes) => (bytes / 1e6).toFixed(bytes < 1e7 ? 1 : 0);
  const carriesFiles = (event) => event.dataTransfer?.types.includes("Files");

  /** Every file under a dropped file or folder, as {name, file}. */
  async function filesUnder(entry) {
    if (entry.isFile) return [{ name: entry.fullPath.slice(1), file: await new Promise((...both) => entry.file(...both)) }];
    const reader = entry.createReader();
    const found = [];
    for (;;) {
      const batch = await new Promise((...both) => reader.readEntries(...both));
      if (!batch.length) return found;
      for (const inner of batch) found.push(...(await filesUnder(inner)));
    }
  }

  const named = (files) => [...files].map((file) => ({ name: file.name, file }));

  async function droppedFiles({ items, files }) {
    const entries = [...items].map((item) => item.webkitGetAsEntry()).filter(Boolean);
    if (!entries.some((entry) => entry.isDirectory)) return named(files);
    return (await Promise.all(entries.map(filesUnder))).flat();
  }

  /** fetch cannot report the progress of an upload. */
  function send(address, { name, file }, signal, onProgress) {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const request = new XMLHttpRequest();
      request.open("PUT", address);
      request.setRequestHeader("X-File-Name", encodeURIComponent(name));
      request.setRequestHeader("Content-Type", "application/octet-stream");
      request.upload.onprogress = ({ loaded }) => onProgress(loaded);
      request.onloadend = () => (request.status === 200 ? resolve() : reject(new Error(failure(request, name))));
      signal.addEventListener("abort", () => request.abort());
      request.send(file);
    });
  }

  function failure(request, name) {
    if (request.getResponseHeader("Content-Type")?.startsWith("text/plain")) return request.responseText;
    if (request.status === 413) return `${name} is larger than a proxy on the way allows. Ask who runs the server.`;
    return `The upload of ${name} broke off, and nothing was stored. Check the connection and add it again.`;
  }

  /** Gives the upload's id. What fails or is cancelled is removed from the server. */
  async function upload(files, signal, onProgress) {
    const body = JSON.stringify(files.map(({ name, file }) => ({ name, size: file.size })));
    const headers = { "Content-Type": "application/json" };
    const { id } = await (await ecg.request(ecg.url("/api/uploads"), { method: "POST", headers, body })).json();
    const address = ecg.url(`/api/uploads/${id}`);
    const total = files.reduce((sum, { file }) => sum + file.size, 0);
    let sent = 0;
    try {
      for (const each of files) {
        await send(address, each, signal, (loaded) => onProgress(sent + loaded, total));
        sent += each.file.size;
      }
    } catch (error) {
      // If the server is away, it sweeps the folder later.
      fetch(address, { method: "DELETE" }).catch(() => {});
      throw error;
    }
    return id;
  }

  ecg.watch("[data-upload]", (zone) => {
    const picker = ecg.element("input", { type: "file", multiple: true, hidden: true });
    const bar = ecg.element("progress", { max: 1, ariaLabel: "Upload" });
    const status = ecg.element("span", { className: "drop-status" });
    const cancel = ecg.element("button", { type: "button", className: "button" }, "Cancel");
    const problem = ecg.element("div", { className: "notice error", role: "alert", hidden: true });
    zone.append(picker, ecg.element("div", { className: "drop-progress" }, bar, status, cancel), problem);

    async function take(files) {
      if (!files.length || zone.classList.contains("sending")) return;
      const controller = new AbortController();
      cancel.onclick = () => controller.abort();
      problem.hidden = true;
      zone.classList.add("sending");
      showProgress(0, 0);
      try {
        const id = await upload(files, controller.signal, (sent, total) => {
          if (!zone.isConnected) controller.abort();
          showProgress(sent, total);
        });
        if (zone.isConnected) dash_clientside.set_props(zone.dataset.upload, { data: id });
      } catch (error) {
        ecg.setText(problem, error.message);
        problem.hidden = controller.signal.aborted;
      }
      zone.classList.remove("sending");
    }

    function showProgress(sent, total) {
      bar.value = total ? sent / total : 0;
      ecg.setText(status, total ? `Uploading: ${megabytes(sent)} of ${megabytes(total)} MB` : "Uploading");
    }

    zone.querySelector("[data-choose]").addEventListener("click", () => picker.click());
    picker.addEventListener("change", () => {
      take(named(picker.files));
      picker.value = "";
    });
    zone.addEventListener("dragover", (event) => zone.classList.toggle("over", carriesFiles(event)));
    zone.addEventListener("dragleave", () => zone.classList.remove("over"));
    zone.addEventListener("drop", async ({ dataTransfer }) => {
      zone.classList.remove("over");
      take(await droppedFiles(dataTransfer));
    });
  });

  // A file that misses the zone would otherwise replace the page.
  for (const type of ["dragover", "drop"]) {
    document.addEventListener(type, (event) => carriesFiles(event) && event.preventDefault());
  }
})();

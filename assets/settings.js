// The form's many components would slow every later callback, so it lives only while its dialog is open.
ecg.watch("#settings-dialog", (dialog) => {
  dialog.addEventListener("close", () => dash_clientside.set_props("settings-body", { children: null }));
});

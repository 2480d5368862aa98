// A large file takes some seconds to write, during which the browser shows nothing.
document.addEventListener("click", ({ target }) => {
  if (target.closest(".export-links a")) ecg.notify("Writing the file. Its download starts when it is whole.");
});

// The switch between the published and the common stages.

for (const choice of document.querySelectorAll("#switch input")) {
  choice.addEventListener("change", () => {
    shown.stages = choice.value;
    for (const part of document.querySelectorAll("[data-stages]")) {
      part.hidden = part.dataset.stages !== shown.stages;
    }
    showSpecies();
  });
}

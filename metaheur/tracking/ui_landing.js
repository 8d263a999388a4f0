// Runs before MLflow's own script. ui_app.py defines `choices`.

if (!location.hash && choices.experiments.length) {
  history.replaceState(null, "", `#/experiments/${choices.experiments[0]}/runs?workflowType=machine_learning`);
}

// Each choice is made once in a browser, so that the user's later ones stand.
function once(name, choose) {
  if (!localStorage.getItem(`metaheur.${name}`)) {
    choose();
    localStorage.setItem(`metaheur.${name}`, "chosen");
  }
}

once("workflow", () => localStorage.setItem("mlflow.workflowType_v1", JSON.stringify("machine_learning")));

// MLflow's assistant would open by itself, and cover a part of the table.
localStorage.setItem("mlflow.assistant.fab.autoOpenedOnFirstLoad_v1", "true");

for (const id of choices.experiments) {
  once(`view.${id}`, () => {
    const key = `MLflowLocalStorage-1.1-ExperimentPage-${JSON.stringify([id])}-ReactComponentState`;
    const view = JSON.parse(localStorage.getItem(key) || "{}");
    const hasOwnColumns = (view.selectedColumns || []).some((column) => !column.startsWith("attributes."));
    if (!view.searchFilter && !hasOwnColumns) {
      localStorage.setItem(key, JSON.stringify({ ...view, ...choices.view }));
    }
  });
}

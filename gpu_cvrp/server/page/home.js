// The first screen: a new plan, or an earlier one.
const addressOf = (plan) => `?plan=${encodeURIComponent(plan.id)}`;
let latestPlan;

function createPlan(asked) {
  return inTurn(async () => {
    const like = asked.example ? undefined : latestPlan?.id;
    location.href = addressOf(await (await request("POST", "", { ...asked, like })).json());
  });
}

async function deletePlan(plan) {
  if (!(await ask(`Delete “${plan.name}” for good?`, "Delete"))) return;
  inTurn(() => request("DELETE", `/${plan.id}`).then(showHome));
}

function showWarnings({ warnings = [] }) {
  byId("store-warnings").replaceChildren(...warnings.map((text) => element("p", "error", text)));
}

async function showHome() {
  byId("home").hidden = false;
  fetch("health").then((reply) => reply.json()).then(showWarnings, () => {});
  const plans = await (await request("GET", "")).json();
  latestPlan = plans.find((plan) => !plan.is_example);
  byId("earlier-title").hidden = !plans.length;
  byId("earlier").replaceChildren(...plans.map((plan) => made(
    "li", {},
    made("a", { href: addressOf(plan), textContent: plan.name }),
    element("span", "remark", new Date(plan.updated).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })),
    button("Delete", () => deletePlan(plan), `delete ${plan.id}`, `Delete ${plan.name}`),
  )));
}

byId("choose-files").onclick = () => chooseFiles();
byId("example").onclick = () => createPlan({ example: true });
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  takeFiles([...event.dataTransfer.files]);
});

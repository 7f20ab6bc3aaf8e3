// The list of routes, which steers the map and the timeline.
const plan = JSON.parse(document.getElementById("plan").textContent);
const items = [...document.getElementById("routes").children];
plan.routes.forEach((route, index) => Object.assign(route, { index, item: items[index] }));
const timeline = plan.timeline && makeTimeline(plan, choose);
const routeMap = plan.depots && makeMap(plan, choose);
let chosenRoute = null;

function choose(route, moves) {
  chosenRoute?.item.querySelector("button").setAttribute("aria-pressed", "false");
  chosenRoute = route === chosenRoute ? null : route;
  if (chosenRoute) {
    setHidden([route], false);
    route.item.querySelector("button").setAttribute("aria-pressed", "true");
    if (!moves && innerWidth > 760) route.item.scrollIntoView({ block: "nearest" });
  }
  timeline?.choose(chosenRoute);
  routeMap?.choose(chosenRoute, moves);
}

function setHidden(routes, isHidden) {
  if (isHidden && routes.includes(chosenRoute)) choose(null);
  const changed = routes.filter((route) => Boolean(route.isHidden) !== isHidden);
  for (const route of changed) {
    route.isHidden = isHidden;
    route.item.querySelector("input").checked = !isHidden;
    if (route.lane) route.lane.hidden = isHidden;
  }
  document.getElementById("all").checked = plan.routes.every((route) => !route.isHidden);
  if (changed.length) routeMap?.showOrHide(changed);
}

for (const route of plan.routes) {
  route.item.querySelector("button").onclick = () => choose(route, true);
  route.item.querySelector("input").onchange = ({ target }) => setHidden([route], !target.checked);
}
document.getElementById("all").onchange = ({ target }) => setHidden(plan.routes, !target.checked);
document.querySelectorAll("#left-out button").forEach((button, index) => {
  button.onclick = () => routeMap?.showDoor(plan.unserved[index]);
});
for (const button of document.querySelectorAll(".print")) button.onclick = () => print();
// A driver's own page opens at the sheet, so its link must name the map.
document.querySelector(".one-driver .sheet nav a")?.setAttribute("href", "#overview");
